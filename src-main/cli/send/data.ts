import { percentEncoded } from '../../../src-shared/request-url.ts';
import { fileUpload } from '../../client/upload/file.ts';
import { bytesUpload, joinedUpload, type Upload } from '../../client/upload/upload.ts';
import type { SendFlags } from './flags.ts';
import { readInput } from './input.ts';

const latin1 = (text: string): Upload => bytesUpload(Buffer.from(text, 'latin1'));

/** A file with its length known, and so read first unless it is an ordinary one. */
export async function measured(path: string): Promise<Upload> {
  const file = path === '-' ? undefined : fileUpload(path);
  return file?.length ? file : bytesUpload(await readInput(path));
}

async function urlEncoded(value: string): Promise<Upload> {
  const [, name, mark, rest = value] = /^([^=]*)(=)(.*)/s.exec(value) ?? /^([^@]*)(@)(.*)/s.exec(value) ?? [];
  const content = mark === '@' ? await readInput(rest) : Buffer.from(rest);
  const encoded = percentEncoded(content.toString('latin1'), /[^\w.~ -]/g).replaceAll(' ', '+');
  return bytesUpload(Buffer.from(name ? `${name}=${encoded}` : encoded));
}

async function pieceOf({ flag, value }: SendFlags['data'][number]): Promise<Upload> {
  if (flag === 'data-urlencode') return urlEncoded(value);
  if (flag === 'data-raw' || !value.startsWith('@')) return bytesUpload(Buffer.from(value));
  if (flag === 'data-binary' || flag === 'json') return measured(value.slice(1));
  return latin1((await readInput(value.slice(1))).toString('latin1').replace(/[\r\n\0]/g, ''));
}

/** What `-d` and its kin add up to: each joined to the one before with `&`, apart from `--json`. */
export async function dataUpload(data: SendFlags['data']): Promise<Upload> {
  const pieces: Upload[] = [];
  for (const each of data) {
    if (each.flag !== 'json' && pieces.some(({ length }) => length)) pieces.push(latin1('&'));
    pieces.push(await pieceOf(each));
  }
  const json = data.some(({ flag }) => flag === 'json');
  return joinedUpload(pieces, json ? 'application/json' : 'application/x-www-form-urlencoded');
}
