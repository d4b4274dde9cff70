import { createHash } from 'node:crypto';
import { chmodSync, existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { messageOf, UserError } from '../../../../src-shared/user-error.ts';
import { writeAtomically } from '../../../base/files/atomic.ts';
import { fileError } from '../../../base/files/file-error.ts';
import { readTextFile } from '../../../base/files/text-file.ts';
import { type CollectionRequest, MAX_COLLECTION_BYTES } from '../../../capture/formats/collections/collection.ts';
import { joinLines, type Line } from '../../../capture/formats/collections/http/blocks.ts';
import { readHttpFile } from '../../../capture/formats/collections/http/read.ts';
import type { StoredRequest } from './stored.ts';

/** One request of a file, with the id by which tabs and calls know it. */
export interface FiledRequest extends Pick<StoredRequest, 'id' | 'name' | 'draft'> {
  request: CollectionRequest;
  lines: Line[];
}

export const hashOf = (text: string): string =>
  createHash('sha256').update(text.replaceAll('\r', '').trim()).digest('hex').slice(0, 24);

/** Text in the encoding that a file has, with its byte order mark. */
function encodedLike(old: Buffer, text: string): Buffer {
  const mark = old.toString('hex', 0, 2);
  if (mark !== 'fffe' && mark !== 'feff') return Buffer.from(mark === 'efbb' ? `\ufeff${text}` : text);
  const wide = Buffer.from(`\ufeff${text}`, 'utf16le');
  return mark === 'fffe' ? wide : wide.swap16();
}

/** A `.http` file that other programs may change at any time. */
export class CollectionFile {
  text = '';
  content = readHttpFile('');
  /** Why it cannot be read. It then has no requests, and is not written. */
  fault: string | undefined;
  #stamp = '';
  readonly #hashes = new WeakMap<Line[], string>();

  constructor(readonly path: string) {}

  /** Reads the file again if it has changed, and says whether it had. */
  refresh(): boolean {
    const before = [this.#stamp, this.fault].join();
    try {
      const { mtimeMs, ctimeMs, size, ino } = statSync(this.path);
      const stamp = [mtimeMs, ctimeMs, size, ino].join();
      if (stamp === this.#stamp) return false;
      this.#stamp = stamp;
      if (size > MAX_COLLECTION_BYTES) throw new Error('it is over 32 MB');
      this.text = readTextFile(this.path);
      this.content = readHttpFile(this.text);
      this.fault = undefined;
    } catch (error) {
      if (!existsSync(this.path)) this.#stamp = '';
      [this.text, this.content, this.fault] = ['', readHttpFile(''), messageOf(fileError('read', this.path, error))];
    }
    return before !== [this.#stamp, this.fault].join();
  }

  /** Replaces the text, and keeps the file's encoding, its permissions and any link to it. */
  write(text: string): void {
    if (this.fault) throw new UserError(this.fault, 'file');
    try {
      const real = realpathSync(this.path);
      const { mode } = statSync(real);
      if (!(mode & 0o200)) throw new Error('it is read-only');
      if (text !== this.text) writeAtomically(real, encodedLike(readFileSync(real), text));
      chmodSync(real, mode);
    } catch (error) {
      throw fileError('write', this.path, error);
    }
    this.refresh();
  }

  #hashOf(lines: Line[]): string {
    const hash = this.#hashes.get(lines) ?? hashOf(joinLines(lines));
    this.#hashes.set(lines, hash);
    return hash;
  }

  /** The file's text with `text` in place of one block. */
  replacing(block: readonly Line[], text: string): string {
    return this.content.blocks.map((lines) => (lines === block ? text : joinLines(lines))).join('');
  }

  /**
   * The file's requests. One that was saved here keeps its id, by its block or else by its title. Any other gets an id
   * from its title, so that it keeps it when the file is edited.
   */
  requests(stored: readonly StoredRequest[]): FiledRequest[] {
    const blocks = [...this.content.blockOf].map(([request, lines]) => ({
      request,
      lines,
      hash: this.#hashOf(lines),
    }));
    const hashes = new Set(blocks.map(({ hash }) => hash));
    const free = stored.filter(({ collection }) => collection === this.path);
    const used = new Set(free.map(({ id }) => id));
    const titles = new Map<string, number>();
    for (const { request } of blocks) titles.set(request.title, (titles.get(request.title) ?? 0) + 1);
    const take = (test: (one: StoredRequest) => boolean): StoredRequest | undefined => {
      const at = free.findIndex(test);
      return at < 0 ? undefined : free.splice(at, 1)[0];
    };
    return blocks.map(({ request, lines, hash }) => {
      const { title, draft } = request;
      const isUnique = titles.get(title) === 1;
      const exact = take(({ block }) => block === hash);
      let id = (exact ?? take(({ name, block = '' }) => isUnique && name === title && !hashes.has(block)))?.id;
      for (let count = 0; id === undefined; count++) {
        const made = hashOf([this.path, title, isUnique ? '' : hash, count].join('\n'));
        if (!used.has(made)) id = made;
      }
      used.add(id);
      return {
        id,
        name: exact?.name ?? title,
        draft: { ...(exact?.draft ?? draft), collection: this.path },
        request,
        lines,
      };
    });
  }
}
