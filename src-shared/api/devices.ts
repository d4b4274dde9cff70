export const devicesApi = {};

export type DevicesEvents = Record<never, never>;
