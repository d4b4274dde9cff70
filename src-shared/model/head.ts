/**
 * Text from the wire is a byte string: one character for each byte, as Latin-1 decodes it.
 * `byte-string.ts` converts to and from text for people.
 */
export type ByteString = string;

/** One field, with its name spelled as it was sent. A head holds them in wire order, repeats included. */
export type Header = readonly [name: ByteString, value: ByteString];

/** A field with the marks that HTTP/2 gives it. They travel with it through the pipeline, and are not stored. */
export type Http2Field = Header & {
  /** It arrived over HTTP/2, so it is sent on as it is, however odd. */
  readonly received?: true;
  /** Its sender asked that no HPACK table hold it (RFC 7541 section 6.2.3). */
  readonly neverIndexed?: true;
};

/** A mark is not enumerable, so the field still prints and compares as a plain pair. */
export const markField = (field: Header, mark: 'received' | 'neverIndexed'): Http2Field =>
  Object.defineProperty(field, mark, MARKED);

const MARKED = { value: true };

export type Scheme = 'http' | 'https';

interface Head {
  /** `HTTP/1.0`, `HTTP/1.1`, `HTTP/2`, `HTTP/3`, whatever a sloppy peer sent, or empty when a file does not say. */
  version: string;
  headers: readonly Header[];
  /** HTTP/2's pseudo-headers in wire order. Only one that was sent after an ordinary field is among `headers`. */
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

/** The protocol that an HTTP/2 request asks to switch to with an extended CONNECT (RFC 8441), such as `websocket`. */
export function connectProtocol({ method, pseudo }: RequestHead): string | undefined {
  return method === 'CONNECT' ? pseudo?.find(([name]) => name === ':protocol')?.[1].toLowerCase() : undefined;
}

/** A `Host` that was set in Tapline, which over HTTP/2 takes the place of `:authority`. */
export const isHostOverride = (field: Http2Field): boolean => !field.received && field[0].toLowerCase() === 'host';

function pseudoValue(head: RequestHead | ResponseHead, [name, value]: Header): string {
  if ('status' in head)
    return name !== ':status' || (Number.parseInt(value, 10) || 0) === head.status ? value : String(head.status);
  if (name === ':method') return head.method;
  if (name === ':path') return head.target;
  if (name === ':authority') return head.headers.find(isHostOverride)?.[1] ?? head.authority;
  return name === ':scheme' && (value === 'https' || value === 'http') ? head.scheme : value;
}

function withValue(field: Http2Field, value: string, name = field[0]): Http2Field {
  const changed: Header = [name, value];
  return field.neverIndexed ? markField(changed, 'neverIndexed') : changed;
}

/** A head's pseudo-headers in their order, with the values that its method, target, authority or status now has. */
export function currentPseudo(head: RequestHead | ResponseHead): Header[] | undefined {
  return head.pseudo?.map((field, place, all) => {
    const value = pseudoValue(head, field);
    const same = value === field[1] || all.findIndex(([name]) => name === field[0]) < place;
    return same ? field : withValue(field, value);
  });
}

/** Gives fields that were copied or changed the marks of those that they stand for. */
function withMarksOf(before: readonly Http2Field[], after: readonly Http2Field[]): readonly Header[] {
  if (!before.some(({ received, neverIndexed }) => received || neverIndexed)) return after;
  const originals = new Map(before.map((field) => [`${field[0]}\n${field[1]}`, field]));
  const secrets = new Map(before.filter((field) => field.neverIndexed).map((field) => [field[0].toLowerCase(), field]));
  return after.map((field) => {
    const known = field.received ? field : originals.get(`${field[0]}\n${field[1]}`);
    const secret = secrets.get(field[0].toLowerCase());
    return known ?? (secret ? withValue(secret, field[1], field[0]) : field);
  });
}

/**
 * A head with other fields. It loses its `raw` text, which describes only the head that arrived. An HTTP/2 head keeps
 * the order of its pseudo-headers and the marks on its fields.
 */
export function editHead<Edited extends RequestHead | ResponseHead>(
  head: Edited,
  fields: NoInfer<Partial<Edited>> = {},
): Edited {
  const edited = { ...head, raw: undefined, ...fields };
  if (!edited.pseudo || edited.version.startsWith('HTTP/1')) return { ...edited, pseudo: fields.pseudo };
  edited.headers = withMarksOf(head.headers, edited.headers);
  return { ...edited, pseudo: currentPseudo(edited) };
}
