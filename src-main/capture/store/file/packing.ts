import type { Exchange, Header, RequestHead, ResponseHead } from '../../../../src-shared/model/index.ts';

type Head = RequestHead | ResponseHead;

const SPACE = 32;

/** Whether `raw` is a start line, then exactly `Name: value` and CRLF for each header, then a blank line. */
function spellsHeaders(raw: string, headers: readonly Header[]): boolean {
  let at = raw.indexOf('\r\n') + 2;
  if (at < 2) return false;
  for (const [name, value] of headers) {
    const colon = at + name.length;
    const end = colon + 2 + value.length;
    if (raw.indexOf(':', at) !== colon || raw.indexOf('\r\n', at) !== end) return false;
    if (raw.charCodeAt(colon + 1) !== SPACE) return false;
    if (raw.slice(at, colon) !== name || raw.slice(colon + 2, end) !== value) return false;
    at = end + 2;
  }
  return at + 2 === raw.length;
}

function headersIn(raw: string): Header[] {
  const headers: Header[] = [];
  let at = raw.indexOf('\r\n') + 2;
  for (let end = raw.indexOf('\r\n', at); end > at; end = raw.indexOf('\r\n', at)) {
    const colon = raw.indexOf(':', at);
    headers.push([raw.slice(at, colon), raw.slice(colon + 2, end)]);
    at = end + 2;
  }
  return headers;
}

const packHead = (head: Head): object =>
  head.raw !== undefined && spellsHeaders(head.raw, head.headers) ? { ...head, headers: undefined } : head;

/** An exchange as the JSON that a capture holds. A head whose raw text spells its headers plainly goes without them. */
export function packExchange(exchange: Exchange): string {
  const { request, response } = exchange;
  return JSON.stringify({ ...exchange, request: packHead(request), response: response && packHead(response) });
}

const isField = (field: Header): boolean => typeof field?.[0] === 'string' && typeof field[1] === 'string';

function restoreHead(head: Head): boolean {
  if (head.headers === undefined && typeof head.raw === 'string') head.headers = headersIn(head.raw);
  else if (!Array.isArray(head.headers) || !head.headers.every(isField)) return false;
  return typeof head.version === 'string';
}

/** Completes parsed JSON in place. Gives nothing if it lacks what every reader of an exchange relies on. */
export function restoreExchange(parsed: unknown): Exchange | undefined {
  if (!(parsed instanceof Object)) return undefined;
  const exchange = parsed as Exchange;
  const { request, response } = exchange;
  const whole =
    [request, exchange.timings, exchange.bodies].every((part) => part instanceof Object) &&
    [exchange.url, exchange.client, request.method, request.authority, request.target].every(
      (part) => typeof part === 'string',
    ) &&
    typeof exchange.startedAt === 'number' &&
    restoreHead(request) &&
    (!response || restoreHead(response));
  return whole ? exchange : undefined;
}
