import { type Draft, sentHeaders } from '../../../src-shared/draft/draft.ts';
import { isEdited } from '../../../src-shared/draft/protobuf.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import type { ProtobufEditor } from '../../capture/bodies/protobuf/edit/editor.ts';
import { MAX_PROTOBUF_BYTES, type ProtobufBody } from '../../capture/bodies/protobuf/edit/protobuf-body.ts';
import { contentOf, draftUpload } from '../../traffic/client/upload/drafted.ts';

/** The bytes that a draft's JSON lies over: those of its file, or none for a message that is written from nothing. */
export async function protobufOf({ url, headers, body }: Draft): Promise<ProtobufBody> {
  const sent = sentHeaders(headers);
  const upload = body.path || body.bytes ? await draftUpload({ ...body, type: 'file' }, sent) : undefined;
  if (upload && !(upload.length !== undefined && upload.length <= MAX_PROTOBUF_BYTES))
    throw new UserError('Only a file of up to 1 MB can be edited as JSON.');
  return { bytes: upload ? await contentOf(upload) : new Uint8Array(), headers: sent, target: url, side: 'request' };
}

/** The bytes that an edit of a draft's protobuf makes, if it has one. */
export async function editedProtobuf(draft: Draft, editor: ProtobufEditor): Promise<Buffer | undefined> {
  const { type, protobuf } = draft.body;
  return type === 'file' && isEdited(protobuf) ? editor.write(await protobufOf(draft), protobuf) : undefined;
}

/** A draft whose variables are filled, with an edit of its protobuf made into its body. */
export async function withProtobufApplied(draft: Draft, editor: ProtobufEditor): Promise<Draft> {
  const bytes = (await editedProtobuf(draft, editor))?.toString('latin1');
  return bytes === undefined ? draft : { ...draft, body: { ...draft.body, bytes, path: '', protobuf: undefined } };
}
