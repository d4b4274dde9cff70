import type { PageQuery } from '../../../src-shared/api/control.ts';
import type { BodyPart } from '../../../src-shared/model/index.ts';
import { type Job, serve } from '../../base/workers/serve.ts';
import { type CaptureReader, type Criteria, withReader } from '../../capture/store/capture-reader.ts';
import { scanning } from '../../capture/store/list/scans.ts';
import { firstEnded, type Pause, readBody, readDetail, readMatching, readMessages, readPage } from './reading.ts';

type In<More> = { path: string } & More;

const scan = <T>(path: string, job: Job, work: (reader: CaptureReader, pause: Pause) => Promise<T>): Promise<T> =>
  scanning(path, (reader, slice) =>
    work(reader, async () => {
      job.throwIfCancelled();
      if (slice.due) await slice.yield();
    }),
  );

const functions = {
  page: ({ path, ...query }: In<PageQuery>, job: Job) =>
    scan(path, job, (reader, pause) => readPage(reader, query, pause)),
  firstEnded: ({ path, criteria, after }: In<{ criteria: Criteria; after: number }>, job: Job) =>
    scan(path, job, (reader, pause) => firstEnded(reader, criteria, after, pause)),
  matching: ({ path, filter, ids }: In<{ filter: string; ids: number[] }>) =>
    withReader(path, (reader) => readMatching(reader, filter, ids)),
  detail: ({ path, id, maxBodyBytes }: In<{ id: number; maxBodyBytes: number }>) =>
    withReader(path, (reader) => readDetail(reader, id, maxBodyBytes)),
  body({ path, id, part, raw }: In<{ id: number; part: BodyPart; raw: boolean }>, job: Job) {
    // A copy, since a `Buffer` may share its memory with others.
    const bytes = new Uint8Array(withReader(path, (reader) => readBody(reader, id, part, raw)));
    job.transfer(bytes.buffer);
    return bytes;
  },
  messages: ({ path, id, offset, limit }: In<{ id: number; offset: number; limit: number }>) =>
    withReader(path, (reader) => readMessages(reader, id, offset, limit)),
};

export type ControlWorker = typeof functions;
serve(functions);
