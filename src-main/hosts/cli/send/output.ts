import { once } from 'node:events';
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { StringDecoder } from 'node:string_decoder';
import type { ResponseHead } from '../../../../src-shared/model/index.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { fileError } from '../../../base/files/file-error.ts';
import { serializeResponseHead } from '../../../wire/http1/serialize.ts';
import { printable } from '../terminal.ts';

/** Standard output, or a file that is made only once there is something to put in it. */
export class Output {
  readonly #path: string | undefined;
  readonly #decoder = new StringDecoder();
  #file: number | undefined;

  /** `-` is standard output, taken as it comes even by a terminal. */
  constructor(private readonly named: string | undefined) {
    this.#path = named === '-' ? undefined : named;
  }

  head(head: ResponseHead): Promise<void> {
    return this.write(Buffer.from(serializeResponseHead(head), 'latin1'));
  }

  async write(bytes: Uint8Array): Promise<void> {
    const path = this.#path;
    const { stdout } = process;
    if (path === undefined) {
      if (!stdout.write(stdout.isTTY && !this.named ? this.#forTerminal(bytes) : bytes)) await once(stdout, 'drain');
      return;
    }
    try {
      this.#file ??= openSync(path, 'w');
      writeFileSync(this.#file, bytes);
    } catch (error) {
      throw new UserError(fileError('write', path, error).message, 'output');
    }
  }

  /** Writing again starts the file afresh. */
  close(): void {
    if (this.#file !== undefined) closeSync(this.#file);
    this.#file = undefined;
  }

  #forTerminal(bytes: Uint8Array): string {
    if (bytes.includes(0))
      throw new UserError('The response is binary. Save it with -o FILE, or print it anyway with -o -.', 'output');
    return this.#decoder
      .write(Buffer.from(bytes))
      .replaceAll('\r', '')
      .replace(/[^\n\t]+/g, printable);
  }
}
