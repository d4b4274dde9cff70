import { join } from 'node:path';
import type { BodyRef, detailsApi, Protos } from '../../../src-shared/api/details.ts';
import type { Core, Feature } from '../../base/core/core.ts';
import { VersionedFile } from '../../base/files/versioned-file.ts';
import { Thread } from '../../base/workers/thread.ts';
import type { Captures } from '../store/captures.ts';
import type { DetailsWorker } from './details-worker.ts';
import workerPath from './details-worker.ts?modulePath';
import { PROTOS_FORMAT } from './protobuf/protos-format.ts';
import type { ProtoFile } from './protobuf/schema.ts';

/** Ending the worker gives back the memory of whatever large body it holds. */
const IDLE_MS = 120_000;

/** Decodes, lays out and searches bodies and messages in a worker, so that neither the proxy nor the window waits. */
export function createDetails(core: Core, captures: Pick<Captures, 'pathOf' | 'flush'>): Feature<typeof detailsApi> {
  const thread = new Thread<DetailsWorker>(workerPath, { idleMs: IDLE_MS });
  const kept = new VersionedFile(join(core.options.dataDir, 'protos.json'), PROTOS_FORMAT, (message) =>
    core.notify('warning', message),
  );

  const located = <Input extends { capture: string }>(input: Input) => ({
    ...input,
    file: captures.pathOf(input.capture),
    protos: kept.value.files,
  });
  const ofBody = <Input extends { body: BodyRef & { capture: string } }>(input: Input) =>
    located({ ...input, capture: input.body.capture });

  async function describe(files: ProtoFile[]): Promise<Protos> {
    const messageTypes = files.length > 0 ? await thread.call('messageTypes', files) : [];
    return { files: files.map(({ name }) => name).sort(), messageTypes };
  }

  /** Describing comes first, since it refuses files that clash. */
  async function keep(files: ProtoFile[]): Promise<Protos> {
    const protos = await describe(files);
    kept.save({ files });
    return protos;
  }

  return {
    handlers: {
      'details.row': (input) => thread.call('row', located(input)),
      'details.body': (body) => thread.call('body', ofBody({ body })),
      'details.bytes': (input) => thread.call('bytes', ofBody(input)),
      'details.text': (input) => thread.call('text', ofBody(input)),
      'details.lines': (input) => thread.call('lines', ofBody(input)),
      'details.find': (input) => thread.call('find', ofBody(input)),
      'details.tree': (input) => thread.call('tree', ofBody(input)),
      'details.node': (input) => thread.call('node', ofBody(input)),
      'details.model': (body) => thread.call('model', ofBody({ body })),
      'details.parts': (body) => thread.call('parts', ofBody({ body })),
      'details.save': (input) => thread.call('save', ofBody(input)),
      // A comparison may be asked for as soon as a send ends, before its exchange has reached the file.
      'details.transcript': (input) => captures.flush().then(() => thread.call('transcript', located(input))),
      'details.compare': ({ left, right }) =>
        captures.flush().then(() => thread.call('compare', { left: located(left), right: located(right) })),
      'details.messages': (input) => thread.call('messages', located(input)),
      'details.protos': () => describe(kept.value.files),
      'details.addProto': async ({ path }) => keep(await thread.call('readProto', { protos: kept.value.files, path })),
      'details.removeProto': ({ name }) => keep(kept.value.files.filter((file) => file.name !== name)),
    },
    close: () => thread.close(),
  };
}
