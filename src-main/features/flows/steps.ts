import { type Exchange, editHead } from '../../../src-shared/model/index.ts';
import type { RequestSettings } from '../../../src-shared/request-options.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import { requestText } from '../../capture/values/message-text.ts';
import { bytesUpload } from '../../exchange/upload/upload.ts';
import type { Outgoing } from '../../traffic/client/outgoing.ts';
import { prepareCaptured } from '../../traffic/client/prepare.ts';
import { contentCodings, encodeContent } from '../../wire/content/index.ts';
import { bodyLack } from '../composer/captured.ts';
import type { Step } from '../composer/steps.ts';
import type { FreshValues } from './fresh-values.ts';

interface Recorded extends Pick<Partial<Outgoing>, 'destination' | 'parentId'> {
  exchange: Exchange;
  /** The request's body as it is stored. */
  body?: Uint8Array;
}

/** A recorded request as a step. With `fresh`, it carries the values that the steps before it were given. */
export function recordedStep(
  { exchange, body, ...rest }: Recorded,
  fresh?: FreshValues,
  defaults?: RequestSettings,
): Step {
  const { id, request, url, response, bodies } = exchange;
  async function prepare(): Promise<Outgoing> {
    const lack = bodyLack(exchange);
    if (lack) throw new UserError(lack, 'body-missing');
    const codings = contentCodings(request.headers);
    let head = request;
    let bytes = body && encodeContent(body, bodies.request?.decoded ? codings : []);
    if (fresh?.hasLinks(id)) {
      const before = requestText(exchange, { request: body });
      const { target, headers, body: text } = fresh.fill(id, before);
      if (target !== before.target || headers.some((one, at) => one !== before.headers[at]))
        head = editHead(request, { target, headers });
      if (text !== before.body) bytes = encodeContent(Buffer.from(text, 'latin1'), codings);
    }
    return prepareCaptured({ ...rest, head, upload: bytes && bytesUpload(bytes) }, defaults);
  }
  return {
    title: `#${id}`,
    method: request.method,
    url,
    expected: response?.status,
    prepare,
    onResponse: fresh && ((answer) => fresh.take(exchange, answer)),
  };
}
