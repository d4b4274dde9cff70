export const insightsApi = {};

export type InsightsEvents = Record<never, never>;
