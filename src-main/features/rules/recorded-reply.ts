import {
  type BodyInfo,
  type Exchange,
  type Header,
  headerValue,
  withoutHeaders,
} from '../../../src-shared/model/index.ts';
import type { Reply } from '../../../src-shared/rules/index.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import { asBuffer, encodeText } from '../../wire/content/index.ts';
import { isToken } from '../../wire/http1/fields.ts';
import { contentOf, textEncodingFor } from './messages/content.ts';
import { readableHeaders } from './messages/reply.ts';
import { decoded, MAX_BODY_BYTES } from './messages/whole-body.ts';

/** Fields that were true of one connection or one framing, and are not of a response that is sent again. */
export const OF_ONE_DELIVERY = ['connection', 'keep-alive', 'proxy-connection', 'transfer-encoding', 'content-length'];

/** Whether a capture holds all of an exchange's response body. */
export const isComplete = ({ state }: Exchange, info: BodyInfo | undefined): boolean =>
  state === 'done' && !info?.missing;

/** A captured response's headers as a rule can hold them, for a body that is sent decoded. */
export const reusableHeaders = (headers: readonly Header[]): Reply['headers'] =>
  readableHeaders(
    withoutHeaders(headers, ...OF_ONE_DELIVERY, 'content-encoding', 'date').filter(
      ([name, value]) => isToken(name) && !/[\r\n\0]/.test(value),
    ),
  );

function isWholeRange(headers: readonly Header[]): boolean {
  const [, last, size] = /^bytes 0-(\d+)\/(\d+)$/i.exec(headerValue(headers, 'content-range') ?? '') ?? [];
  return Number(last) + 1 === Number(size);
}

/** A captured response as the fields of `respond`, with its body decoded so that it can be edited. */
export function replyOf({ response, bodies }: Exchange, stored: Uint8Array = new Uint8Array()): Reply {
  if (!response || response.status < 200) return { status: 200, headers: [] };
  const refuse = (why: string): UserError => new UserError(`That response's body cannot go into a rule: ${why}.`);
  if (response.status === 304) {
    throw refuse(
      'it is a 304, so the client took the body from its cache. Switch on No cache, load it again, and mock that',
    );
  }
  const ranged = response.status === 206;
  if (ranged && !isWholeRange(response.headers)) {
    throw refuse('it is a 206, which holds only a part. Serve the whole file with Map local, which answers ranges');
  }
  if (bodies.response?.missing) throw refuse('the capture does not hold all of it');
  if (stored.length > MAX_BODY_BYTES) throw refuse('it is larger than 16 MB. Save it, and serve it with Map local');
  const bytes = asBuffer(stored);
  const plain = bodies.response?.decoded ? bytes : decoded({ bytes, headers: response.headers });
  if ('why' in plain) throw refuse(plain.why);
  const headers = reusableHeaders(ranged ? withoutHeaders(response.headers, 'content-range') : response.headers);
  const { body } = contentOf(plain, headers).content;
  const survives = body !== undefined && encodeText(body, textEncodingFor(headers).charset).equals(plain);
  return {
    status: ranged ? 200 : Math.min(response.status, 999),
    headers,
    ...(survives ? { body } : { bodyBase64: plain.toString('base64') }),
  };
}
