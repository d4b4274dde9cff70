import {
  headerValue,
  onWire,
  type RequestHead,
  readable,
  splitUrl,
  withHeader,
} from '../../../../src-shared/model/index.ts';
import { parseRequestUrl, percentEncoded } from '../../../../src-shared/request-url.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { destinationOf, type Request } from '../../../exchange/request.ts';
import type { AppliedRule } from '../applied-rule.ts';

type Address = Pick<RequestHead, 'scheme' | 'authority' | 'target'>;

const NOT_ASCII = /[^\0-\x7f]/;

/** An edited path and query as they are sent. What was typed is percent-encoded, and the rest keeps the client's bytes. */
function editedTarget(edited: string, sent: string): string {
  const shown = readable(sent);
  const [before, after] = [[...shown], [...edited]];
  const shorter = Math.min(before.length, after.length);
  let start = 0;
  while (start < shorter && before[start] === after[start]) start++;
  let tail = 0;
  while (tail < shorter - start && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  const kept = (characters: string[]): string => (shown === sent ? characters.join('') : onWire(characters.join('')));
  const typed = after.slice(start, after.length - tail).join('');
  const [visible = '', fragment] = typed.split('#');
  const rest = fragment === undefined ? kept(after.slice(after.length - tail)) : '';
  return kept(after.slice(0, start)) + percentEncoded(onWire(visible)) + rest;
}

/** A URL that a rule or the user has made, from the request `sent` if there is one, as a request carries it. */
export function addressOf(url: string, sent?: Address): Address {
  const address = splitUrl(url);
  if (!address) throw new UserError(`"${url.slice(0, 200)}" is not an HTTP URL.`);
  const { scheme } = address;
  let { authority } = address;
  if (sent && authority === readable(sent.authority)) authority = sent.authority;
  else if (NOT_ASCII.test(authority)) authority = parseRequestUrl(`${scheme}://${authority}`).authority;
  return { scheme, authority, target: editedTarget(address.target, sent?.target ?? '') };
}

/** Gives a request another URL. Where that names another origin, it is sent there with a `Host` to match. */
export function readdress(request: Request, address: Address, applied: AppliedRule, message: string): Request {
  const { head } = request;
  const [from, to] = [head, address].map((one) => JSON.stringify(destinationOf(one)));
  if (from === to) return applied.editRequest(request, { target: address.target }, message);
  const hasHost = headerValue(head.headers, 'host') !== undefined;
  const headers = hasHost ? withHeader(head.headers, 'Host', address.authority.replace(/^.*@/, '')) : head.headers;
  return { ...applied.editRequest(request, { ...address, headers }, message), destination: destinationOf(address) };
}

/** A target without its leading segments, or nothing if it does not begin with them. */
export function withoutPrefix(target: string, prefix = ''): string | undefined {
  const typed = onWire(prefix).replace(/\/+$/, '');
  const start = [typed, percentEncoded(typed)].find((spelling) => target.startsWith(spelling));
  const rest = start === undefined ? undefined : target.slice(start.length);
  return rest !== undefined && /^(?:[/?]|$)/.test(rest) ? rest : undefined;
}
