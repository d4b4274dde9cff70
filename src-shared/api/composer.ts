export const composerApi = {};

export type ComposerEvents = Record<never, never>;
