import type { Header } from '../../../../src-shared/model/index.ts';
import type { ActionOf } from '../../../../src-shared/rules/index.ts';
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

/** A body edited and encoded as it was before, or nothing if the edit changes nothing. */
export function rewrite({ edit, bytes, headers }: Rewrite): Uint8Array | Unread | undefined {
  if (edit.type === 'replaceBody' && !edit.find) return bytesOf({ body: edit.replace }, headers);
  if (bytes.length === 0) return undefined;
  const plain = decoded({ bytes: asBuffer(bytes), headers });
  if ('why' in plain) return plain;
  let { text, ...encoding } = readText(plain, headers);
  if (!encodeText(text, encoding.charset, encoding.bom).equals(plain)) {
    // The body is not in the charset that it claims. Read byte for byte, what is not replaced stays as it is.
    text = plain.toString('latin1');
    encoding = { charset: 'latin1', bom: false };
  }
  const edited = edit.type === 'editJson' ? editJson(text, edit) : replacer(edit)(text);
  if (edited === undefined) return { why: 'it is not JSON' };
  return edited === text ? undefined : bytesOf({ body: edited }, headers, encoding);
}
