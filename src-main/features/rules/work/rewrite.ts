import type { Header } from '../../../../src-shared/model/index.ts';
import type { ActionOf } from '../../../../src-shared/rules/index.ts';
import { quoted } from '../../../../src-shared/rules/wording.ts';
import type { Job } from '../../../base/workers/serve.ts';
import { asBuffer, encodeText } from '../../../wire/content/index.ts';
import { bytesOf, readText } from '../messages/content.ts';
import { decoded, type Unread } from '../messages/whole-body.ts';
import { editJson } from './edit-json.ts';
import { replacer } from './replacer.ts';

export type BodyEdit = ActionOf<'replaceBody' | 'editJson'>;

interface Rewrite {
  edit: BodyEdit;
  bytes: Uint8Array;
  headers: readonly Header[];
}

/** A body edited and encoded as it was before, or nothing if the edit changes nothing. It reports what found no place. */
export function rewrite(input: Rewrite, job: Job<string>): Uint8Array | Unread | undefined {
  const result = edited(input, (clause) => job.report(clause));
  // A small buffer is a slice of Node's pool, which cannot be moved.
  if (
    result instanceof Uint8Array &&
    result.length === result.buffer.byteLength &&
    result.buffer instanceof ArrayBuffer
  )
    job.transfer(result.buffer);
  return result;
}

function edited({ edit, bytes, headers }: Rewrite, missed: (clause: string) => void): Uint8Array | Unread | undefined {
  if (edit.type === 'replaceBody' && !edit.find) return bytesOf({ body: edit.replace }, headers);
  if (bytes.length === 0) return { why: 'it is empty' };
  const plain = decoded({ bytes: asBuffer(bytes), headers });
  if ('why' in plain) return plain;
  let { text, ...encoding } = readText(plain, headers);
  if (!encodeText(text, encoding.charset, encoding.bom).equals(plain)) {
    // The body is not in the charset that it claims. Read byte for byte, what is not replaced stays as it is.
    text = plain.toString('latin1');
    encoding = { charset: 'latin1', bom: false };
  }
  const where = `the ${edit.on}'s ${edit.type === 'editJson' ? 'JSON' : 'body'}`;
  const after =
    edit.type === 'editJson'
      ? editJson(text, edit, (name) => missed(`could not ${name}, since ${where} has no such place`))
      : replacer(edit)(text);
  if (after === undefined) return { why: 'it is not JSON' };
  if (after !== text) return bytesOf({ body: after }, headers, encoding);
  if (edit.type === 'replaceBody') missed(`found no ${quoted(edit.find ?? '')} to change in ${where}`);
  return undefined;
}
