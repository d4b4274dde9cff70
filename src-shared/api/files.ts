export const filesApi = {};

export type FilesEvents = Record<never, never>;
