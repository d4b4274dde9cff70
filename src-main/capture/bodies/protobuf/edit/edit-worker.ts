import { existsSync } from 'node:fs';
import type { ProtobufEdit, ProtobufJson } from '../../../../../src-shared/draft/protobuf.ts';
import { UserError } from '../../../../../src-shared/user-error.ts';
import { readVersioned } from '../../../../base/files/versioned-file.ts';
import { serve } from '../../../../base/workers/serve.ts';
import { PROTOS_FORMAT } from '../protos-format.ts';
import { EditableProtobuf } from './body.ts';
import type { ProtobufBody } from './protobuf-body.ts';

interface Input {
  body: ProtobufBody;
  edit: ProtobufEdit;
  protosPath: string;
}

function open({ body, edit, protosPath }: Input): EditableProtobuf {
  const protos = existsSync(protosPath) ? readVersioned(protosPath, PROTOS_FORMAT).files : [];
  return new EditableProtobuf(body, protos, edit.messageType);
}

const functions = {
  read(input: Input): ProtobufJson {
    const opened = open(input);
    try {
      if (input.edit.text !== undefined) opened.write(input.edit.text);
      return opened.json;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      return { ...opened.json, fault: error.message };
    }
  },
  write: (input: Input): Uint8Array =>
    input.edit.text === undefined ? input.body.bytes : open(input).write(input.edit.text),
};

export type EditWorker = typeof functions;
serve(functions);
