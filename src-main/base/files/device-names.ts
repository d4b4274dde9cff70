const DEVICE = /^(?:con|prn|aux|nul|com\d|lpt\d)(?= *(?:\.|$))/i;

/** Windows takes a file named `con` or `nul.v2.json` for a device. This gives `con_` and `nul_.v2.json`. */
export const avoidDeviceName = (name: string): string => name.replace(DEVICE, '$&_');
