import { type Job, serve } from '../../base/workers/serve.ts';
import { type ExportSource, exportCapture, harChunks } from './export-capture.ts';
import { importFile } from './import-file.ts';

/** A worker does one job at a time, so it holds at most one stream. */
let stream: Generator<string> | undefined;

const functions = {
  import: importFile,
  export: exportCapture,
  startHar(source: ExportSource): void {
    stream = harChunks(source);
  },
  /** Nothing at the end. */
  readHar(_: undefined, job: Job): Uint8Array | undefined {
    const next = stream?.next();
    if (!next || next.done) return undefined;
    const bytes = new TextEncoder().encode(next.value);
    job.transfer(bytes.buffer as ArrayBuffer);
    return bytes;
  },
  endHar(): void {
    stream?.return(undefined);
    stream = undefined;
  },
};

export type FilesWorker = typeof functions;
serve(functions, functions.endHar);
