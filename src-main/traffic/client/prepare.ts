import { type Draft, sentHeaders } from '../../../src-shared/draft/draft.ts';
import { type Header, headerValue, type RequestHead, withHeader } from '../../../src-shared/model/index.ts';
import type { RequestSettings } from '../../../src-shared/request-options.ts';
import { parseRequestUrl, type RequestUrl } from '../../../src-shared/request-url.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import { destinationOf } from '../../exchange/request.ts';
import { bytesUpload } from '../../exchange/upload/upload.ts';
import { toOriginForm } from '../../wire/http1/origin-form.ts';
import { compose, requestTo } from './compose.ts';
import { type Outgoing, withHeaders } from './outgoing.ts';
import { settingsOf } from './settings.ts';
import { draftUpload } from './upload/drafted.ts';
import { asHandshake } from './websocket-draft.ts';

function urlIn({ url, original }: Draft): RequestUrl {
  if (!url.trim()) throw new UserError('Type a URL first.', 'bad-url');
  const parsed = parseRequestUrl(url);
  if (original?.url !== url) return parsed;
  // An imported file can hold a target with a space, which no request line could.
  return { ...parsed, authority: original.authority, target: original.target.replace(/ /g, '%20') };
}

function headersIn({ headers, original }: Draft, url: RequestUrl): Header[] {
  const own = sentHeaders(headers);
  for (const { at, name } of original?.placed ?? []) {
    const lower = name.toLowerCase();
    // `compose` corrects the length.
    const value = lower === 'host' ? url.authority : '0';
    if (headerValue(own, lower) === undefined) own.splice(at, 0, [name, value]);
  }
  return own;
}

/** Makes a draft ready to send. `defaults` fill in the settings that it leaves open. */
export async function prepareDraft(given: Draft, defaults?: RequestSettings): Promise<Outgoing> {
  const draft = asHandshake(given);
  const { method, auth, original } = draft;
  const url = urlIn(draft);
  const headers = headersIn(draft, url);
  const upload = await draftUpload(draft.body, headers);
  const outgoing = compose(
    requestTo(method, url, headers, { upload, auth, settings: settingsOf(defaults, draft.settings) }),
  );
  const tunnel = original?.authority === url.authority ? original.destination : undefined;
  return tunnel?.scheme === url.scheme ? { ...outgoing, destination: tunnel } : outgoing;
}

/** The settings that repeat a captured request in its own protocol, with no cookie added and no redirect followed. */
export function asCaptured({ version, scheme }: RequestHead): RequestSettings {
  const later = version === 'HTTP/2' && scheme === 'http' ? 'http2' : 'auto';
  return { protocol: version.startsWith('HTTP/1') ? 'http1' : later, followRedirects: false, cookies: false };
}

/**
 * Makes a captured request ready to send as the same bytes. Only a stated length that is not the body's, as in some
 * imported files, is corrected. `upload` is still in its content encoding.
 */
export function prepareCaptured(
  { head, upload: given, destination = destinationOf(head), ...rest }: Pick<Outgoing, 'head'> & Partial<Outgoing>,
  defaults?: RequestSettings,
): Outgoing {
  const chunked = headerValue(head.headers, 'transfer-encoding') !== undefined;
  const upload = given?.length === 0 || !given ? (chunked ? bytesUpload(new Uint8Array()) : undefined) : given;
  const settings = settingsOf(defaults, asCaptured(head), { retries: 0 });
  const usual = { auth: { type: 'auto' }, settings, source: 'replay' } as const;
  const outgoing = { ...usual, ...rest, head: toOriginForm(head), destination, upload };
  const stated = headerValue(head.headers, 'content-length');
  const length = upload ? upload.length : 0;
  if (chunked || stated === undefined || length === undefined || Number.parseInt(stated, 10) === length)
    return outgoing;
  return withHeaders(outgoing, withHeader(outgoing.head.headers, 'Content-Length', String(length)));
}
