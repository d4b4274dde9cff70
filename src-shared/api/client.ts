export const clientApi = {};

export type ClientEvents = Record<never, never>;
