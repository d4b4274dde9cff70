import { join } from 'node:path';
import type { ProtobufEdit, ProtobufJson } from '../../../../../src-shared/draft/protobuf.ts';
import { Thread } from '../../../../base/workers/thread.ts';
import type { EditWorker } from './edit-worker.ts';
import workerPath from './edit-worker.ts?modulePath';
import type { ProtobufBody } from './protobuf-body.ts';

const IDLE_MS = 60_000;

/** Shows protobuf as JSON and applies edits of that JSON, in a worker, with the user's `.proto` files. */
export class ProtobufEditor {
  readonly #thread = new Thread<EditWorker>(workerPath, { idleMs: IDLE_MS });
  readonly #protosPath: string;

  constructor(dataDir: string) {
    this.#protosPath = join(dataDir, 'protos.json');
  }

  /** The body's own JSON, and what is wrong with the edit, if anything. */
  read(body: ProtobufBody, edit: ProtobufEdit = {}): Promise<ProtobufJson> {
    return this.#thread.call('read', { body, edit, protosPath: this.#protosPath });
  }

  async write(body: ProtobufBody, edit: ProtobufEdit): Promise<Buffer> {
    return Buffer.from(await this.#thread.call('write', { body, edit, protosPath: this.#protosPath }));
  }

  close(): Promise<void> {
    return this.#thread.close();
  }
}
