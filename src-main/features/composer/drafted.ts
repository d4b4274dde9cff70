import { type Draft, type DraftBody, filledParts, isOn } from '../../../src-shared/draft/draft.ts';
import { type Header, headerValue, onWire, readable } from '../../../src-shared/model/index.ts';
import type { BodyDescription, RequestSettings } from '../../../src-shared/request-description.ts';
import { parseRequestUrl, type RequestUrl } from '../../../src-shared/request-url.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import { bytesUpload, type Upload } from '../../exchange/upload/upload.ts';
import { compose } from '../../traffic/client/compose.ts';
import { authOf } from '../../traffic/client/prepare.ts';
import { settingsOf } from '../../traffic/client/settings.ts';
import { describedUpload } from '../../traffic/client/upload/described.ts';
import { contentCodings, encodeContent } from '../../wire/content/index.ts';
import { fingerprint } from './kept-bodies.ts';
import { contentOf, type Prepared } from './prepared.ts';

function chosen(path: string, what: string): string {
  if (!path) throw new UserError(`Choose a file for ${what}.`);
  return path;
}

function describe(body: DraftBody): BodyDescription {
  const { type, text, charset, form, path } = body;
  switch (type) {
    case 'none':
      return { type };
    case 'json':
      return { type, text };
    case 'text':
      return { type, text, charset };
    case 'form':
      return { type: 'text', text: form, charset: 'utf-8' };
    case 'file':
      return { type, path: chosen(path, 'the body') };
    case 'multipart': {
      const filled = filledParts(body);
      for (const { name, file } of filled) if (file !== undefined) chosen(file, `the part "${name}"`);
      return { type, parts: filled };
    }
  }
}

export const isUntouched = (body: DraftBody, headers: readonly Header[]): boolean =>
  body.kept?.fingerprint === fingerprint(body, headers);

async function uploadOf(body: DraftBody, headers: readonly Header[]): Promise<Upload | undefined> {
  if (body.kept && isUntouched(body, headers)) return describedUpload({ type: 'file', path: body.kept.path });
  const upload = await describedUpload(describe(body), headerValue(headers, 'content-type'));
  if (!upload) return undefined;
  if (body.type === 'form') upload.type = 'application/x-www-form-urlencoded';
  const codings = body.decoded && body.type !== 'file' ? contentCodings(headers) : [];
  return codings.length ? bytesUpload(encodeContent(await contentOf(upload), codings), upload.type) : upload;
}

function urlIn({ url, original }: Draft): RequestUrl {
  if (!url.trim()) throw new UserError('Type a URL first.', 'bad-url');
  const parsed = parseRequestUrl(url);
  if (original?.url !== url) return parsed;
  // An imported file can hold a target with a space, which no request line could.
  return { ...parsed, authority: original.authority, target: original.target.replace(/ /g, '%20') };
}

function headersIn({ headers, original }: Draft, url: RequestUrl): Header[] {
  const own = headers
    .filter(isOn)
    .map(({ name, value, wire }): Header => [name, wire && readable(wire) === value ? wire : onWire(value)]);
  for (const { at, name } of original?.placed ?? []) {
    const lower = name.toLowerCase();
    // `compose` corrects the length.
    const value = lower === 'host' ? url.authority : '0';
    if (headerValue(own, lower) === undefined) own.splice(at, 0, [name, value]);
  }
  return own;
}

export async function prepareDraft(draft: Draft, defaults: RequestSettings, livePath: string): Promise<Prepared> {
  const { method, original } = draft;
  const settings = settingsOf(defaults, draft.settings);
  const url = urlIn(draft);
  const headers = headersIn(draft, url);
  const { head, destination, upload } = compose(
    { method, url, headers, upload: await uploadOf(draft.body, headers) },
    settings,
  );
  const tunnel = original?.authority === url.authority ? original.destination : undefined;
  return {
    request: { head, destination: tunnel?.scheme === url.scheme ? tunnel : destination, body: upload },
    auth: authOf(draft.auth, url),
    settings,
    source: 'composer',
    parentId: original?.capturePath === livePath ? original.id : undefined,
  };
}
