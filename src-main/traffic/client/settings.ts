import { DEFAULT_SEND_SETTINGS, type RequestSettings, type SendSettings } from '../../../src-shared/request-options.ts';

/** Everything that governs one request. */
export type Settings = SendSettings & Omit<RequestSettings, keyof SendSettings>;

/** The defaults, overridden by each layer in turn. A field that is `undefined` overrides nothing. */
export function settingsOf(...layers: (RequestSettings | undefined)[]): Settings {
  const given = layers.flatMap((layer) => Object.entries(layer ?? {})).filter(([, value]) => value !== undefined);
  return { ...DEFAULT_SEND_SETTINGS, ...Object.fromEntries(given) };
}
