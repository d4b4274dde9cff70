import { type Header, headerValue } from '../../../../src-shared/model/index.ts';
import type { ActionOf } from '../../../../src-shared/rules/index.ts';
import { quoted } from '../../../../src-shared/rules/wording.ts';
import type { Job } from '../../../base/workers/serve.ts';
import { asBuffer, contentCodings, detectCharset, encodeContent, encodeText } from '../../../wire/content/index.ts';
import { bytesOf, charsetFault, readText } from '../messages/content.ts';
import { decoded, type Unread } from '../messages/whole-body.ts';
import { editJson } from './edit-json.ts';
import { replaceBytes, replacer } from './replacer.ts';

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
  const where = `the ${edit.on}'s ${edit.type === 'editJson' ? 'JSON' : 'body'}`;
  const notFound = (find = ''): undefined => void missed(`found no ${quoted(find)} to change in ${where}`);
  const { charset } = detectCharset(plain, { contentType: headerValue(headers, 'content-type') });
  if (edit.type === 'replaceBody' && edit.find && !edit.regex && charset === 'utf-8') {
    const replaced = replaceBytes(plain, Buffer.from(edit.find), Buffer.from(edit.replace));
    if (!replaced || replaced.equals(plain)) return notFound(edit.find);
    return replaced.length > 0 ? encodeContent(replaced, contentCodings(headers)) : replaced;
  }
  let { text, ...encoding } = readText(plain, headers);
  if (!encodeText(text, encoding.charset, encoding.bom).equals(plain)) {
    // The body is not in the charset that it claims. Read byte for byte, what is not replaced stays as it is.
    text = plain.toString('latin1');
    encoding = { charset: 'latin1', bom: false };
  }
  const after =
    edit.type === 'editJson'
      ? editJson(text, edit, (name) => missed(`could not ${name}, since ${where} has no such place`))
      : replacer(edit)(text);
  if (after === undefined) return { why: 'it is not JSON' };
  if (after === text) return edit.type === 'replaceBody' ? notFound(edit.find) : undefined;
  const why = charsetFault(after, encoding);
  return why ? { why } : bytesOf({ body: after }, headers, encoding);
}
