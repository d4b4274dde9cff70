export const rulesApi = {};

export type RulesEvents = Record<never, never>;
