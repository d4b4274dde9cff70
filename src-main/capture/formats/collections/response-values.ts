import { type JSONValue, jsonpath } from 'json-p3';
import { JsonDocument } from '../../../../src-shared/json/document.ts';
import { type Header, headerValue, onWire, readable } from '../../../../src-shared/model/index.ts';
import { messageOf, UserError } from '../../../../src-shared/user-error.ts';
import { toBase64 } from '../../values/encodings.ts';
import { givenValues, valueAt } from '../../values/given.ts';

/** A response that later requests can take values from. `body` is decoded text. */
export interface NamedResponse {
  headers: readonly Header[];
  body: string;
}

/** `login.response.body.$.token` or `login.response.headers.Location`, as the request's name, the part and the path. */
export const RESPONSE_REFERENCE =
  /^(.+?)\.response\.(body|headers|cookies|inputs|forms|links|script|elements)(?:\.(.*))?$/;
/** What picks a piece of a value, as in `headers.Location | query code`. */
const PIECE = / \| (?:query .+|segment \d+|token)$/;
const AS_BASE64 = ' | base64';
const PLAIN_PATH = /^(?:\.[^.[\]*?()'" ]+|\[\d+\])*$/;

/** The keys that lead to the first value of a JSONPath. A plain path may have any names, and `.0` for an index. */
function keysOf(path: string, body: string): readonly (string | number)[] | undefined {
  const rest = path.startsWith('$') ? path.slice(1) : `.${path}`;
  if (PLAIN_PATH.test(rest)) return rest.match(/[^.[\]]+/g) ?? [];
  try {
    return jsonpath.match(`$${rest}`, JSON.parse(body) as JSONValue)?.location;
  } catch (error) {
    throw new UserError(`${path} is not a JSONPath: ${messageOf(error)}`);
  }
}

/** A string is given without its quotes, and any other JSON value as it was written, so that a number keeps its digits. */
export function responseValue({ headers, body }: NamedResponse, part: string, path = '*'): string {
  if (path.endsWith(AS_BASE64))
    return toBase64(onWire(responseValue({ headers, body }, part, path.slice(0, -AS_BASE64.length))));
  if ((part !== 'headers' && part !== 'body') || PIECE.test(path)) {
    const given = valueAt(givenValues({ headers, body: onWire(body) }), `${part}.${path}`);
    if (!given) throw new UserError(`the response has nothing at ${part}.${path}`);
    return readable(given.value);
  }
  if (part === 'headers') {
    const value = headerValue(headers, path.toLowerCase());
    if (value === undefined) throw new UserError(`the response has no ${path} header`);
    return readable(value);
  }
  if (path === '*') return body;
  const document = JsonDocument.of(body);
  if (document.faultAt !== undefined) throw new UserError("the response's body is not JSON");
  const childOf = (node: number | undefined, key: string | number): number | undefined =>
    node === undefined
      ? node
      : [...document.children(node)].reverse().find((child) => String(document.key(child)) === String(key));
  const node = keysOf(path, body)?.reduce(childOf, 0);
  if (node === undefined) throw new UserError(`the response's body has nothing at ${path}`);
  return document.string(node) ?? document.source(node);
}
