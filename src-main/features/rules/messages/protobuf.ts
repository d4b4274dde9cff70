import type { Decision } from '../../../../src-shared/api/rules.ts';
import { isEdited } from '../../../../src-shared/draft/protobuf.ts';
import { mediaType, withoutHeaders } from '../../../../src-shared/model/index.ts';
import type { PausedMessage } from '../../../../src-shared/rules/index.ts';
import type { ProtobufEditor } from '../../../capture/bodies/protobuf/edit/editor.ts';
import { MAX_PROTOBUF_BYTES, type ProtobufBody } from '../../../capture/bodies/protobuf/edit/protobuf-body.ts';
import { peek } from '../../../exchange/body-streams.ts';
import type { Request, Response } from '../../../exchange/request.ts';
import { isFramed } from '../../../wire/grpc/frames.ts';

/** A call that sends one message ends with it. One that is still open after this long is taken for a stream. */
const UNARY_MS = 2000;

/** Gives a gRPC body a moment to end, since its headers do not say whether it is a stream. It is left unread. */
export async function awaitUnaryBody({ head, body }: Request | Response): Promise<void> {
  if (!body || body.whole || !isFramed(mediaType(head.headers))) return;
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<void>((resolve) => {
    timer = setTimeout(() => {
      body.rewind();
      resolve();
    }, UNARY_MS);
  });
  await Promise.race([peek(body, MAX_PROTOBUF_BYTES), late]).finally(() => clearTimeout(timer));
}

export function protobufOf({ side, draft }: PausedMessage, url: string): ProtobufBody {
  return {
    bytes: Buffer.from(draft.bodyBase64 ?? '', 'base64'),
    // A paused body is already without its content encoding.
    headers: 'headers' in draft ? withoutHeaders(draft.headers, 'content-encoding') : [],
    target: url,
    side: side === 'request' || ('from' in draft && draft.from === 'client') ? 'request' : 'response',
  };
}

/** A decision with any edit of its protobuf made into its body. */
export async function withProtobufApplied(
  decision: Decision,
  { side }: PausedMessage,
  url: string,
  editor: ProtobufEditor,
): Promise<Decision> {
  const draft = decision.action === 'continue' ? decision[side] : undefined;
  if (!isEdited(draft?.protobuf) || draft.bodyBase64 === undefined) return decision;
  const bytes = await editor.write(protobufOf({ side, draft } as PausedMessage, url), draft.protobuf);
  return { ...decision, [side]: { ...draft, bodyBase64: bytes.toString('base64') } };
}
