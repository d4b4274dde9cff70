import { randomUUID } from 'node:crypto';
import { StringDecoder } from 'node:string_decoder';
import { version } from '../../../../package.json';
import type { Entry } from '../entry.ts';
import { messageLists } from './messages.ts';
import { type HarContext, writeEntry } from './write-entry.ts';

/** A multiple of three, so that slices of base64 join up. */
const SLICE = 3 * 128 * 1024;

function* slices(bytes: Buffer, encoding: 'utf8' | 'base64'): Generator<string> {
  const decoder = new StringDecoder(encoding);
  for (let at = 0; at < bytes.length; at += SLICE) {
    yield JSON.stringify(decoder.write(bytes.subarray(at, at + SLICE))).slice(1, -1);
  }
  yield decoder.end();
}

/** A HAR as pieces of text, one entry a line. A large body goes out in slices and is never one string. */
export function* harText(entries: Iterable<Entry>): Generator<string> {
  const marker = randomUUID();
  const seen = new Set<string | undefined>();
  const large: Generator<string>[] = [];
  const context: HarContext = {
    text: (bytes, encoding) =>
      bytes.length <= SLICE ? bytes.toString(encoding) : `${marker}${large.push(slices(bytes, encoding)) - 1}${marker}`,
    isNew: ({ key }) => seen.size < seen.add(key).size,
  };
  yield `{"log":{"version":"1.2","creator":${JSON.stringify({ name: 'Tapline', version })},"entries":[`;
  let separator = '\n';
  for (const entry of entries) {
    const json = separator + JSON.stringify(writeEntry(entry, context)).slice(0, -1);
    separator = ',\n';
    if (large.length === 0) yield json;
    else {
      for (const [index, piece] of json.split(marker).entries())
        yield* index % 2 ? (large[Number(piece)] ?? []) : [piece];
      large.length = 0;
    }
    yield* messageLists(entry);
    yield '}';
  }
  yield '\n]}}\n';
}
