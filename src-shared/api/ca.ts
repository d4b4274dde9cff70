export const caApi = {};

export type CaEvents = Record<never, never>;
