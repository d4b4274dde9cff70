import { allOf, filterTerm } from '../../../../src-shared/filter/index.ts';
import { onWire, splitUrl, urlOf } from '../../../../src-shared/model/index.ts';
import { percentEncoded } from '../../../../src-shared/request-url.ts';
import { type Reply, reply } from '../../../../src-shared/rules/index.ts';
import { describeIssues } from '../../../../src-shared/schema-issues.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { headersFrom } from '../../../traffic/client/header-input.ts';
import type { ExpectOptions, MockResponse, UrlPattern } from './options.ts';

/** Clients differ in whether they normalise a URL, so it matches as it was written and as `URL` spells it. */
export function exactUrl(url: string | URL): string {
  const written = splitUrl(String(url).replace(/#.*/s, ''));
  if (!written) throw new UserError(`"${url}" is not a whole URL, as https://api.test/me is.`);
  const { host, pathname, search } = new URL(url);
  const spellings = new Set([urlOf(written), urlOf({ ...written, authority: host, target: pathname + search })]);
  return [...spellings].map((spelling) => filterTerm('url', '=', spelling)).join(' or ');
}

/** A pattern as clients spell URLs. One that ends in a host with a wildcard is left open for a path. */
function normalised(pattern: string): string {
  if (!/^https?:\/\/(?:[^/*]*$|[^/]*\/)/i.test(pattern) || !URL.canParse(pattern))
    return percentEncoded(onWire(pattern));
  const { origin, pathname, search } = new URL(pattern);
  return origin + pathname + search;
}

export function urlPattern(pattern: UrlPattern): string {
  if (typeof pattern !== 'string') return `url~/${pattern.source}/${pattern.flags.replace(/[^ims]/g, '')}`;
  if (!/^[^/]*(?:\*|:\/\/)/.test(pattern))
    throw new UserError(`"${pattern}" is not a pattern of a whole URL, as https://api.test/users/* or */users/* is.`);
  const spellings = new Set([pattern, normalised(pattern)]);
  const source = (text: string): string => text.replace(/[\\^$.+?()[\]{}|/]/g, '\\$&').replaceAll('*', '.*');
  return [...spellings].map((spelling) => `url~/^${source(spelling)}$/`).join(' or ');
}

export function replyFrom(response: MockResponse): Reply {
  const kind = Object.prototype.toString.call(response).slice(8, -1);
  if (kind !== 'Object')
    throw new UserError(`A response is an object such as { status, headers, body }, and this one is ${kind}.`);
  const { headers, body, json, ...rest } = response;
  const checked = reply.safeParse({
    ...rest,
    headers: headersFrom(headers),
    ...(body instanceof Uint8Array ? { bodyBase64: Buffer.from(body).toString('base64') } : { body }),
    json: json === undefined ? undefined : JSON.parse(JSON.stringify(json)),
  });
  if (!checked.success) throw new UserError(`That response cannot be sent: ${describeIssues(checked.error)}.`);
  return checked.data;
}

/** The rule, not yet checked, that does what a mock's options say. A handler takes the place of its `respond`. */
export function mockRule(method: string, url: string, label: string, options: ExpectOptions): unknown {
  const { respondWith, failWith, where = '', delayMs, times, ...unknown } = options;
  const [stray] = Object.keys(unknown);
  if (stray) throw new UserError(`A mock has no option "${stray}". A response goes in respondWith.`);
  const responds = failWith === undefined || failWith === 'cut';
  if (respondWith && !responds) throw new UserError(`A mock cannot both respond and fail with "${failWith}".`);
  const actions = [
    delayMs !== undefined && { type: 'delay', ms: delayMs },
    failWith !== undefined && { type: 'fail', how: failWith },
    responds && { type: 'respond', ...replyFrom(typeof respondWith === 'function' ? {} : (respondWith ?? {})) },
  ];
  return {
    name: `${method.toUpperCase()} ${label}`.slice(0, 200),
    match: allOf(method === '*' ? '' : filterTerm('method', '=', method), url, where),
    times,
    actions: actions.filter(Boolean),
  };
}
