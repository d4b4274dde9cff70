import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { scratchFolder } from '../../../base/testing/core.ts';
import { withReader } from '../../store/capture-reader.ts';
import type { Entry } from '../entry.ts';
import { EntryWriter } from '../entry-writer.ts';
import { harChunks } from '../export-capture.ts';
import { importFile } from '../import-file.ts';
import { storedEntries } from '../stored-entries.ts';

/** Other tools' files, which are kept beside the project and not in it. */
export const SAMPLES = resolve('../shared/samples');
export const hasSamples = existsSync(SAMPLES);

const job = { cancelled: false, throwIfCancelled() {}, report() {}, transfer() {} };

export const entriesOf = (capture: string): Entry[] =>
  withReader(capture, (reader) =>
    [...storedEntries(reader, {})].map((entry) => ({ ...entry, messages: [...entry.messages] })),
  );

export const harOf = (capture: string, redact = false): string =>
  [...harChunks({ capture, criteria: {}, redact })].join('');

/** Imports a file's content in this thread, under a name that says nothing of its format. */
export async function imported(content: string | Uint8Array, folder = scratchFolder()) {
  const path = join(folder, 'file');
  writeFileSync(path, content);
  const { capture, report } = await importFile({ path, to: `${path}.tapline`, spare: `${path}.spare` }, job);
  return { capture, report, entries: entriesOf(capture) };
}

export const importedSample = (name: string) => imported(readFileSync(join(SAMPLES, name)));

export function captureOf(entries: Entry[], folder = scratchFolder()): string {
  const path = join(folder, 'made.tapline');
  const writer = new EntryWriter(path);
  for (const entry of entries) writer.add(entry);
  writer.finish();
  return path;
}

/** An entry as another tool would write it. */
export function harEntry({ request = {}, response = {}, ...rest }: Record<string, unknown> = {}) {
  return {
    startedDateTime: '2024-05-01T10:00:00.000Z',
    time: 30,
    timings: { send: 1, wait: 27, receive: 2 },
    request: { method: 'GET', url: 'https://api.test/', httpVersion: 'HTTP/1.1', headers: [], ...(request as object) },
    response: { status: 200, statusText: 'OK', headers: [], content: { size: 2, text: 'hi' }, ...(response as object) },
    ...rest,
  };
}

export const harFile = (...entries: unknown[]): string => JSON.stringify({ log: { version: '1.2', entries } }, null, 1);

export const fields = (headers: Record<string, string>) =>
  Object.entries(headers).map(([name, value]) => ({ name, value }));
