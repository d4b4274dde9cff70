import { draftBody } from '../../../../src-shared/draft/draft.ts';
import { headerValue, withoutHeaders } from '../../../../src-shared/model/index.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { isSecretName } from '../../../capture/formats/redact/names.ts';
import type { Upload } from '../../../exchange/upload/upload.ts';
import { originOfUrl } from '../../../net/auth/negotiation.ts';
import { headersFrom } from '../../../traffic/client/header-input.ts';
import { draftUpload, partOf } from '../../../traffic/client/upload/drafted.ts';
import { fileUpload } from '../../../traffic/client/upload/file.ts';
import { multipartUpload } from '../../../traffic/client/upload/multipart.ts';
import { uploadOf } from '../../../traffic/client/upload/values.ts';
import type { ClientOptions, ClientRequest, Fields, RequestOptions } from './options.ts';

const BODY_KINDS = ['body', 'json', 'form', 'multipart', 'file'] as const;

function pairsOf(fields: Fields): [string, string][] {
  if (typeof fields !== 'object')
    throw new UserError(`A query or a form is an object or a list of pairs, and this one is a ${typeof fields}.`);
  const entries = Symbol.iterator in fields ? [...fields] : Object.entries(fields);
  return entries.flatMap(([name, value]) => [value ?? []].flat().map((one): [string, string] => [name, String(one)]));
}

/** A path is appended to the base, as users of an API expect, and not resolved against it as a link would be. */
function appended(baseUrl: string, url: string): string {
  const split = (text: string): string[] => /^([^?]*)(\?.*)?/s.exec(text)?.slice(1) ?? [];
  const [[base = '', shared], [path, own]] = [split(baseUrl.replace(/#.*/, '')), split(url)];
  const joined = path ? `${base.replace(/\/+$/, '')}/${path.replace(/^\/+/, '')}` : base;
  return joined + (shared && own ? `${shared}&${own.slice(1)}` : (shared ?? own ?? ''));
}

function wholeUrl(url: string, baseUrl: string | undefined, query: Fields = {}): string {
  const absolute = /^\s*[a-z][a-z\d+.-]*:\/\//i.test(url);
  if (!absolute && baseUrl === undefined)
    throw new UserError('The URL must start with http:// or https://, unless the client has a baseUrl.', 'bad-url');
  const bare = url.replace(/#.*/, '');
  const whole = absolute || baseUrl === undefined ? bare : appended(baseUrl, bare);
  const added = new URLSearchParams(pairsOf(query)).toString();
  return added ? `${whole}${whole.includes('?') ? '&' : '?'}${added}` : whole;
}

/** A request's own options over the client's. */
export function requestOf(
  client: ClientOptions,
  method: string,
  path: string,
  { query, ...own }: RequestOptions,
): ClientRequest {
  const baseUrl = client.baseUrl?.toString();
  const url = wholeUrl(path, baseUrl, query);
  const headers = headersFrom(own.headers);
  const atHome = baseUrl === undefined || originOfUrl(baseUrl) === originOfUrl(url);
  const shared = headersFrom(client.headers).filter(([name]) => atHome || !isSecretName(name));
  const inherited = withoutHeaders(shared, ...headers.map(([name]) => name.toLowerCase()));
  return {
    ...own,
    method,
    url,
    headers: [...inherited, ...headers],
    auth: own.auth ?? (atHome ? client.auth : undefined),
  };
}

export async function uploadFor(request: ClientRequest): Promise<Upload | undefined> {
  const { body, json, form, multipart, file, headers } = request;
  const given = BODY_KINDS.filter((kind) => request[kind] !== undefined);
  if (given.length > 1) throw new UserError(`A request has one body, and this one has ${given.join(' and ')}.`);
  const stated = headerValue(headers, 'content-type');
  if (json !== undefined) return draftUpload(draftBody({ type: 'json', text: JSON.stringify(json) }), headers);
  if (form) return uploadOf(new URLSearchParams(pairsOf(form)));
  if (multipart) return multipartUpload([...multipart].map(partOf), stated);
  if (file !== undefined) return fileUpload(file);
  return typeof body === 'string'
    ? draftUpload(draftBody({ type: 'text', text: body }), headers)
    : uploadOf(body, stated);
}
