import { isUtf8 } from 'node:buffer';
import { type DraftBody, draftBody, headerRow, sentHeaders } from '../../../../src-shared/draft/draft.ts';
import { withVariables } from '../../../../src-shared/draft/placeholders.ts';
import { bytesOf, type Header, headerValue, isNamed, readable, urlOf } from '../../../../src-shared/model/index.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { contentCodings, encodeContent } from '../../../wire/content/index.ts';
import { toOriginForm } from '../../../wire/http1/origin-form.ts';
import type { Entry } from '../entry.ts';
import { assemble } from '../foreign/assemble.ts';
import { foreignRequest } from '../foreign/heads.ts';
import type { TextImporter } from '../importer.ts';
import { type Collection, type CollectionRequest, MAX_COLLECTION_BYTES, templateDraft } from './collection.ts';
import { bodyText, boundaryIn } from './http/body.ts';
import { writtenHeaders } from './http/write.ts';
import { collectionFormat, readCollection, tooLarge } from './read-collection.ts';
import { definitionsOf, fillDraft } from './variables.ts';

/** A saved request as an exchange that has no response. Only the collection's own variables are filled in. */
export function entryOf({ title, draft: written }: CollectionRequest, variables: Collection['variables']): Entry {
  const draft = fillDraft(written, { definitions: new Map(definitionsOf(variables, 'the file')), keepUnknown: true });
  const headers = sentHeaders(writtenHeaders(draft));
  const { request, url } = foreignRequest(draft.method, draft.url || 'http://no-url.invalid/', 'HTTP/1.1', headers);
  const text = bodyText(draft.body, boundaryIn(headerValue(headers, 'content-type') ?? ''));
  const bytes = Buffer.from(draft.body.bytes === undefined ? text : bytesOf(draft.body.bytes));
  const requestBody = bytes.length ? { bytes, info: { size: bytes.length, stored: bytes.length } } : undefined;
  return assemble({
    request,
    url,
    requestBody,
    comment: title,
    startedAt: 0,
    durations: {},
    origin: {},
    answered: true,
  });
}

/** Lets a collection be listed and converted like a capture. */
export const collectionImporter: TextImporter = {
  name: 'a collection',
  recognises: (start) => collectionFormat(start) !== undefined,
  async *read(chunks, warn) {
    const pieces: Buffer[] = [];
    let size = 0;
    for await (const chunk of chunks) {
      size += chunk.length;
      if (size > MAX_COLLECTION_BYTES) throw tooLarge();
      pieces.push(Buffer.from(chunk));
    }
    const text = Buffer.concat(pieces).toString();
    const { requests, variables, problems, notes } = await readCollection(text, collectionFormat(text) ?? 'http');
    if (requests.length === 0 && problems[0])
      throw new UserError(`it holds no request. ${problems[0].slice(0, -1)}`, 'damaged');
    for (const sentence of [...problems, ...notes]) warn(sentence);
    for (const request of requests) yield () => entryOf(request, variables);
  },
};

function bodyOf({ exchange: { request, bodies }, bytes: { request: stored } }: Entry): DraftBody {
  if (!stored?.length) return draftBody();
  const codings = contentCodings(request.headers);
  const bytes = bodies.request?.decoded ? encodeContent(stored, codings) : stored;
  const type = headerValue(request.headers, 'content-type') ?? '';
  if (!isUtf8(bytes) || /charset=(?!"?utf-?8)/i.test(type))
    return draftBody({ type: 'file', bytes: bytes.toString('latin1') });
  const text = bytes.toString();
  return draftBody(
    /x-www-form-urlencoded/i.test(type)
      ? { type: 'form', form: text }
      : { type: /json/i.test(type) ? 'json' : 'text', text },
  );
}

/** A captured request as a saved one, which expects the status that was recorded. Nothing for a tunnel. */
export function requestOfEntry(entry: Entry): CollectionRequest | undefined {
  const { kind, request, response, comment } = entry.exchange;
  if (kind === 'tunnel' || kind === 'handshake' || !request.authority) return undefined;
  const { method, authority, target, headers } = toOriginForm(request);
  const isImplied = (header: Header): boolean =>
    isNamed(header, 'content-length') || (isNamed(header, 'host') && header[1] === authority);
  const body = bodyOf(entry);
  const untyped = body.type !== 'none' && headerValue(headers, 'content-type') === undefined;
  const draft = templateDraft({
    method,
    url: readable(urlOf(request)),
    headers: headers.filter((header) => !isImplied(header)).map(headerRow),
    body,
    settings: { followRedirects: false, cookies: false, ...(untyped && { omitHeaders: ['Content-Type'] }) },
    literal: undefined,
  });
  return {
    title: comment || readable(target).replace(/\?.*/s, ''),
    draft: withVariables(draft),
    expected: response?.status,
  };
}
