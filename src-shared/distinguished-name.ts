import { readable } from './model/index.ts';

/** An attribute, up to a separator that is not escaped. */
const ATTRIBUTE = /(?:\\.|[^\\,+\n])+/g;

/** A certificate's subject or issuer without the escapes of RFC 4514, section 2.4: `Acme\, Inc.` is `Acme, Inc.`. */
const unescapeName = (name: string): string =>
  name.replace(/((?:\\[\dA-F]{2})+)|\\(.)/g, (_, hex: string | undefined, character: string) =>
    hex ? readable(hex.replace(/\\(..)/g, (_all, pair) => String.fromCharCode(Number.parseInt(pair, 16)))) : character,
  );

/** A subject or issuer on one line, for display. */
export const displayName = (name = ''): string => unescapeName(name.replaceAll('\n', ', '));

/** The common name of a subject or issuer as Node prints it, or the whole name if it has none. */
export function commonName(name: string): string {
  const attribute = name.match(ATTRIBUTE)?.find((one) => one.trimStart().startsWith('CN='));
  return attribute ? unescapeName(attribute.trim().slice('CN='.length)) : displayName(name);
}
