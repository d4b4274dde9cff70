import { headerValue, onWire, type RequestHead, splitUrl, withHeader } from '../../../../src-shared/model/index.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { destinationOf, type Request } from '../../../exchange/request.ts';
import type { AppliedRule } from '../applied-rule.ts';

type Address = Pick<RequestHead, 'scheme' | 'authority' | 'target'>;

/** A URL that a rule has made, as a request carries it. */
export function addressOf(url: string): Address {
  const address = splitUrl(onWire(url));
  if (!address) throw new UserError(`"${url.slice(0, 200)}" is not an HTTP URL.`);
  return { ...address, target: address.target.replace(/[\0- ]/g, encodeURIComponent) };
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
  const start = onWire(prefix).replace(/\/+$/, '');
  const rest = target.slice(start.length);
  if (!target.startsWith(start) || !/^(?:[/?]|$)/.test(rest)) return undefined;
  return rest;
}
