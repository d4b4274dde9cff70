import { randomBytes } from 'node:crypto';
import { type FileHandle, open, unlink } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileError } from '../../base/files/file-error.ts';
import type { Trailers } from '../body.ts';
import { ExchangeError } from '../exchange-error.ts';
import type { Pieces, Upload } from './upload.ts';

const IN_MEMORY = 1024 * 1024;
const READ_SIZE = 256 * 1024;

/** A file that only this process can reach, and that goes away with it. */
async function openNameless(): Promise<FileHandle> {
  const path = join(tmpdir(), `tapline-upload-${randomBytes(8).toString('hex')}`);
  const file = await open(path, 'wx+', 0o600);
  await unlink(path);
  return file;
}

/** Makes a stream that can be read once into an upload, by keeping what has passed: in memory, then in a file. */
export class Spool implements Upload {
  readonly #source: AsyncIterator<Uint8Array, Trailers> | AsyncIterator<Uint8Array, void>;
  #memory = Buffer.alloc(0);
  #inMemory = 0;
  #file: FileHandle | undefined;
  /** How much has been taken from the source, and the last piece of it. */
  #size = 0;
  #last: Uint8Array = this.#memory;
  #end: { trailers: Trailers } | undefined;
  #taking: Promise<void> | undefined;
  /** Why what has passed can no longer be read again. */
  #lost: Error | undefined;
  #released = false;
  /** Only the newest reading is live. An older one may still be waiting for the source. */
  #reading: object | undefined;

  constructor(
    source: Pieces,
    readonly length?: number,
  ) {
    this.#source = source[Symbol.asyncIterator]();
  }

  open(): Pieces {
    this.#reading = {};
    return this.#read(this.#reading);
  }

  release(): void {
    this.#released = true;
    if (!this.#reading) void this.#close();
  }

  async *#read(reading: object): AsyncGenerator<Uint8Array, Trailers> {
    try {
      for (let at = 0; this.#reading === reading; ) {
        if (at < this.#size) {
          const piece = await this.#kept(at);
          at += piece.length;
          yield piece;
        } else if (this.#end) return this.#end.trailers;
        else {
          this.#taking ??= this.#take();
          await this.#taking;
        }
      }
      throw new ExchangeError('cancelled', 'tapline', 'The upload was started again.');
    } finally {
      if (this.#reading === reading) {
        this.#reading = undefined;
        if (this.#released) await this.#close();
      }
    }
  }

  async #kept(at: number): Promise<Uint8Array> {
    if (at === this.#size - this.#last.length) return this.#last;
    if (at < this.#inMemory) return this.#memory.subarray(at, this.#inMemory);
    if (this.#lost || !this.#file) throw this.#lost ?? new Error('The upload is no longer kept.');
    const piece = Buffer.allocUnsafe(Math.min(READ_SIZE, this.#size - at));
    const { bytesRead } = await this.#file.read(piece, 0, piece.length, at - this.#inMemory);
    if (bytesRead === 0) throw new Error('The upload is no longer kept.');
    return piece.subarray(0, bytesRead);
  }

  /** A failure of the source stays in `#taking`, for every later reading to meet. */
  async #take(): Promise<void> {
    const { done, value } = await this.#source.next();
    if (done) this.#end = { trailers: value || undefined };
    else if (value.length) {
      if (!this.#released && !this.#lost) await this.#keep(value);
      this.#last = value;
      this.#size += value.length;
    }
    this.#taking = undefined;
  }

  async #keep(piece: Uint8Array): Promise<void> {
    const size = this.#size + piece.length;
    if (size <= IN_MEMORY) {
      if (size > this.#memory.length) this.#memory = Buffer.concat([this.#memory], Math.min(size * 2, IN_MEMORY));
      this.#memory.set(piece, this.#size);
      this.#inMemory = size;
      return;
    }
    try {
      this.#file ??= await openNameless();
      await this.#file.writeFile(piece);
    } catch (error) {
      // The attempt under way needs no copy, so only a further one fails.
      this.#lost = fileError('keep a copy of the upload in', tmpdir(), error);
    }
  }

  async #close(): Promise<void> {
    const closeFile = (): Promise<void> | undefined => this.#file?.close().catch(() => {});
    await closeFile();
    // A piece that is on its way may yet open the file.
    void this.#taking?.then(closeFile, closeFile);
    if (!this.#end) void this.#source.return?.().catch(() => {});
  }
}
