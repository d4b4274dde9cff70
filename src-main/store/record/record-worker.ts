import { MessageChannel } from 'node:worker_threads';
import { serve } from '../../workers/serve.ts';
import type { Batch } from './batch.ts';
import type { Edit } from './editable-file.ts';
import { type Contents, LiveFile } from './live-file.ts';

/** Two at most, while recording moves to a new file. */
const files = new Map<string, LiveFile>();

/** Posting a buffer to a closed port frees it at once. Left to the collector, a download's would pile up. */
const bin = new MessageChannel().port1;
bin.close();

/** Opens on demand, so that recording goes on in a new worker if this one dies. */
function fileAt(path: string): LiveFile {
  const file = files.get(path) ?? new LiveFile(path);
  files.set(path, file);
  return file;
}

const functions = {
  open: (path: string): Contents => fileAt(path).contents(),
  write({ path, batch }: { path: string; batch: Batch }): void {
    try {
      fileAt(path).write(batch);
    } finally {
      bin.postMessage(null, [batch.data]);
    }
  },
  edit: ({ path, edit }: { path: string; edit: Edit }): number => fileAt(path).edit(edit),
  finish(path: string): void {
    const file = files.get(path);
    files.delete(path);
    file?.finish();
  },
};

export type RecordWorker = typeof functions;
serve(functions);
