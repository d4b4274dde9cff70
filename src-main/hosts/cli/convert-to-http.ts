import { dirname, resolve } from 'node:path';
import { compileFilter, Subject } from '../../../src-shared/filter/index.ts';
import { writeAtomically } from '../../base/files/atomic.ts';
import { fileError } from '../../base/files/file-error.ts';
import { asCapture } from '../../capture/formats/as-capture.ts';
import type { Collection } from '../../capture/formats/collections/collection.ts';
import { entryOf } from '../../capture/formats/collections/entries.ts';
import { writeHttpFile } from '../../capture/formats/collections/http/write.ts';
import { readCollectionFile } from '../../capture/formats/collections/read-collection.ts';
import { collectionWithoutSecrets } from '../../capture/formats/collections/secrets.ts';
import { secretsOf } from '../../capture/formats/redact/capture.ts';
import { redactEntry } from '../../capture/formats/redact/entry.ts';
import { decodeBodies, storedEntries } from '../../capture/formats/stored-entries.ts';
import { withReader } from '../../capture/store/capture-reader.ts';
import { flowCollection } from '../../features/flows/collection.ts';
import { planFlow } from '../../features/flows/plan.ts';
import { warnOfProblems } from './file-job.ts';
import { warn } from './terminal.ts';

interface Converted {
  collection: Collection;
  redacted: number;
  /** The input itself, where it is a `.http` file that nothing is taken from. */
  text?: string;
}

async function fromCollection(input: string, filter: string, redact: boolean): Promise<Converted | undefined> {
  const read = await readCollectionFile(input);
  if (!read) return undefined;
  [...read.problems, ...read.notes].forEach(warn);
  const { test } = compileFilter(filter);
  const requests = read.requests.filter((request) => {
    const entry = filter && entryOf(request, read.variables);
    return !entry || test(new Subject(entry.exchange, (part) => entry.bytes[part]?.toString()));
  });
  const shown = read.environment?.variables
    .filter(({ secret }) => !secret)
    .map(({ name, value }) => [name, value] as const);
  const collection = { ...read, requests, variables: shown ? new Map(shown) : read.variables };
  if (!redact) return { collection, redacted: 0, text: read.format === 'http' && !filter ? read.text : undefined };
  const secrets = {};
  return { collection: collectionWithoutSecrets(collection, secrets), redacted: Object.keys(secrets).length };
}

/** A capture is written as a flow, with references in place of the values that its responses gave. */
async function fromCapture(input: string, output: string, filter: string, redact: boolean): Promise<Converted> {
  const read = await asCapture(input, { folder: dirname(resolve(output)) });
  warnOfProblems(read.report);
  try {
    return withReader(read.capture, (reader) => {
      const known = redact ? secretsOf(reader) : undefined;
      let redacted = 0;
      const flow = planFlow(storedEntries(reader, { filter }));
      const collection = flowCollection(storedEntries(reader, { filter }), flow, (entry) => {
        if (!known) return;
        decodeBodies(entry, true);
        redacted += redactEntry(entry, known);
      });
      collection.notes.forEach(warn);
      return { collection, redacted };
    });
  } finally {
    read.remove();
  }
}

/** Writes the requests of any supported file as a `.http` file, and counts them and the secrets left out. */
export async function convertToHttp(
  input: string,
  output: string,
  filter: string,
  redact: boolean,
): Promise<{ count: number; redacted: number }> {
  const { collection, redacted, text } =
    (await fromCollection(input, filter, redact)) ?? (await fromCapture(input, output, filter, redact));
  try {
    writeAtomically(output, text ?? writeHttpFile(collection));
  } catch (error) {
    throw fileError('write', output, error);
  }
  return { count: collection.requests.length, redacted };
}
