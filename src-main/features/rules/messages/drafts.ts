import { STATUS_CODES } from 'node:http';
import { isDeepStrictEqual } from 'node:util';
import { type Header, headerValue, onWire, readable, urlOf } from '../../../../src-shared/model/index.ts';
import type { Content, RequestDraft, ResponseDraft } from '../../../../src-shared/rules/index.ts';
import { listed } from '../../../../src-shared/rules/wording.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import type { Body } from '../../../exchange/body.ts';
import type { Request, Response } from '../../../exchange/request.ts';
import { contentCodings } from '../../../wire/content/index.ts';
import type { AppliedRule } from '../applied-rule.ts';
import { addressOf, readdress } from './address.ts';
import { bytesOf, charsetFault, contentOf, type TextEncoding, textEncodingFor } from './content.ts';
import { framedAs, reframed } from './framing.ts';
import { headersOnWire, readableHeaders } from './reply.ts';
import { decoded, readRequest, readResponse, type Unread, type Whole } from './whole-body.ts';

/** A message opened for editing. `apply` changes only what differs from the draft, and marks it as done `by` someone. */
export interface Opened<Draft, Message> {
  draft: Draft;
  apply(edited: Draft, by: string): Message;
}

interface Contents {
  content: Content;
  encoding?: TextEncoding;
  whole?: Whole;
}

function contentsOf(body: Whole | Unread | undefined, applied: AppliedRule, binary: boolean): Contents {
  const plain = body && ('why' in body ? body : decoded(body));
  if (plain && 'why' in plain) applied.skip(`did not read the body, since ${plain.why}`);
  else if (plain && body && 'bytes' in body)
    return {
      ...(binary ? { content: { bodyBase64: plain.toString('base64') } } : contentOf(plain, body.headers)),
      whole: body,
    };
  return { content: {} };
}

/** Headers that were left alone keep their bytes, which need not be UTF-8. */
function editedHeaders(edited: readonly Header[], before: readonly Header[]): Header[] {
  const known = new Map(readableHeaders(before).map((header, index) => [header.join('\n'), before[index]]));
  return headersOnWire(edited).map((header, index) => known.get(edited[index]?.join('\n') ?? '') ?? header);
}

/** What an edit makes of a message's headers and body, with the names of those that changed. */
function editedParts(
  edited: RequestDraft | ResponseDraft,
  before: readonly Header[],
  { content, encoding, whole }: Contents,
): { headers: Header[]; body?: Body; changed: (string | false)[] } {
  const headers = framedAs(editedHeaders(edited.headers, before), before);
  const given = edited.body !== undefined || edited.bodyBase64 !== undefined;
  const differs = given && (edited.body !== content.body || edited.bodyBase64 !== content.bodyBase64);
  const changed = [!isDeepStrictEqual(headers, before) && 'headers', differs && 'body'];
  const recoded = given && !isDeepStrictEqual(contentCodings(headers), contentCodings(before));
  if (!differs && !recoded) return { headers, changed };
  const sameType = headerValue(headers, 'content-type') === headerValue(before, 'content-type');
  const target = (sameType && encoding) || textEncodingFor(headers);
  const fault = charsetFault(edited.body ?? '', target);
  if (fault) throw new UserError(`That cannot be sent: ${fault}. Name another charset in Content-Type.`);
  return { ...reframed(headers, bytesOf(edited, headers, target), whole?.trailers), changed };
}

/** `binary` gives the body in base64 even if it could pass for text. */
export async function openRequest(
  request: Request,
  applied: AppliedRule,
  withBody = true,
  binary = false,
): Promise<Opened<RequestDraft, Request>> {
  const { head } = request;
  const contents = contentsOf(withBody ? await readRequest(request) : undefined, applied, binary);
  const draft = { method: head.method, url: urlOf(head), headers: readableHeaders(head.headers), ...contents.content };
  return {
    draft,
    apply(edited, by) {
      const { headers, body, changed } = editedParts(edited, head.headers, contents);
      const moved = edited.url !== draft.url;
      const parts = listed([edited.method !== head.method && 'method', moved && 'URL', ...changed]);
      if (!parts) return request;
      const message = `Changed the request's ${parts} ${by}.`;
      // A body that was too large to read is still arriving.
      if (body && !contents.whole) request.body?.discard();
      const result = applied.editRequest(request, { method: edited.method, headers }, message, body);
      return moved ? readdress(result, addressOf(edited.url, head), applied, message) : result;
    },
  };
}

export async function openResponse(
  response: Response,
  applied: AppliedRule,
  withBody = true,
  binary = false,
): Promise<Opened<ResponseDraft, Response>> {
  const { head, upgrade } = response;
  const contents = contentsOf(
    withBody && !upgrade ? await readResponse(response, applied.live) : undefined,
    applied,
    binary,
  );
  const reason = readable(head.reason);
  const draft = { status: head.status, reason, headers: readableHeaders(head.headers), ...contents.content };
  return {
    draft,
    apply(edited, by) {
      const { status } = edited;
      const { headers, body, changed } = editedParts(edited, head.headers, contents);
      const restated = status !== head.status;
      const reworded = edited.reason !== undefined && edited.reason !== reason;
      const parts = listed([(restated || reworded) && 'status', ...changed]);
      if (!parts) return response;
      if (upgrade && (restated || body)) throw new UserError('Only the headers of a protocol switch can be changed.');
      if (restated && status < 200) throw new UserError(`${status} is not the status of a final response.`);
      const implied = restated ? (STATUS_CODES[status] ?? '') : head.reason;
      const fields = { status, headers, reason: reworded ? onWire(edited.reason ?? '') : implied };
      return applied.editResponse(response, fields, `Changed the response's ${parts} ${by}.`, body);
    },
  };
}
