export const detailsApi = {};

export type DetailsEvents = Record<never, never>;
