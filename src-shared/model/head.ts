/**
 * Text from the wire is a byte string: one character for each byte, as Latin-1 decodes it.
 * `byte-string.ts` converts to and from text for people.
 */
export type ByteString = string;

/** One field, with its name spelled as it was sent. A head holds them in wire order, repeats included. */
export type Header = readonly [name: ByteString, value: ByteString];

export type Scheme = 'http' | 'https';

interface Head {
  /** `HTTP/1.0`, `HTTP/1.1`, `HTTP/2`, `HTTP/3`, whatever a sloppy peer sent, or empty when a file does not say. */
  version: string;
  headers: readonly Header[];
  /** HTTP/2's pseudo-headers in wire order. They are never among `headers`. */
  pseudo?: readonly Header[];
  /** An HTTP/1 head exactly as it arrived, blank line included. A head that was edited has none. */
  raw?: ByteString;
}

export interface RequestHead extends Head {
  method: string;
  scheme: Scheme;
  /** Host and port as the client wrote them: from an absolute target, `:authority` or `Host`. */
  authority: ByteString;
  /** Path and query, never normalised. `*` for a server-wide OPTIONS, and empty for CONNECT. */
  target: ByteString;
}

export interface ResponseHead extends Head {
  status: number;
  reason: ByteString;
}

/** A head with other fields. It leaves the wire forms behind, which describe only the head that arrived. */
export function editHead<Edited extends Head>(head: Edited, fields: NoInfer<Partial<Edited>> = {}): Edited {
  return { ...head, raw: undefined, pseudo: undefined, ...fields };
}
