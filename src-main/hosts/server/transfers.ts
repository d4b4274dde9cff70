import { randomBytes } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { mkdir, open, rm } from 'node:fs/promises';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { finished, pipeline } from 'node:stream/promises';
import { avoidDeviceName } from '../../base/files/device-names.ts';
import { fileError } from '../../base/files/file-error.ts';
import { TEMPORARY_FOLDER } from '../../base/files/temporary-folder.ts';
import { Refusal } from './guard.ts';

const MAX_NAME_CHARACTERS = 60;

/** A name that every file system takes, with the extension kept. */
function plainName(name: string): string {
  const characters = [...name.replace(/[\p{Cc}\\/:*?"<>|]/gu, '_').replace(/[. ]+$/, '')];
  return avoidDeviceName(characters.slice(-MAX_NAME_CHARACTERS).join('') || 'file');
}

const remove = (folder: string) => rm(folder, { recursive: true, force: true, maxRetries: 3 }).catch(() => {});

/** Engine calls take paths and a browser has none, so its files pass through a private temporary folder. */
export class Transfers {
  readonly #folder = join(TEMPORARY_FOLDER, randomBytes(4).toString('hex'));
  readonly #downloads = new Map<string, string>();

  async upload(name: string, request: IncomingMessage): Promise<{ path: string }> {
    const { path } = await this.#place(name);
    const file = createWriteStream(path, { mode: 0o600 });
    try {
      // Not `pipeline`, which would destroy the request and leave no way to say that the disk is full.
      await Promise.all([finished(request), finished(request.pipe(file))]);
    } catch (error) {
      file.destroy();
      request.resume();
      await remove(dirname(path));
      throw fileError('store', name, error);
    }
    return { path };
  }

  /** A link cannot carry the token, so the URL is a secret of its own that works once. */
  async offerDownload(name: string): Promise<{ path: string; url: string }> {
    const { id, path } = await this.#place(name);
    this.#downloads.set(id, path);
    return { path, url: `/downloads/${id}` };
  }

  async download(id: string, response: ServerResponse): Promise<void> {
    const path = this.#downloads.get(id);
    this.#downloads.delete(id);
    const file = path && (await open(path).catch(() => undefined));
    if (!file) throw new Refusal(404, 'This download has been used, or was never written.');
    const name = encodeURIComponent(basename(path)).replaceAll("'", '%27');
    response.writeHead(200, {
      'content-type': 'application/octet-stream',
      'content-length': (await file.stat()).size,
      'content-disposition': `attachment; filename*=UTF-8''${name}`,
    });
    await pipeline(file.createReadStream(), response).finally(() => remove(dirname(path)));
  }

  async close(): Promise<void> {
    await remove(this.#folder);
  }

  async #place(name: string): Promise<{ id: string; path: string }> {
    const id = randomBytes(16).toString('hex');
    try {
      await mkdir(join(this.#folder, id), { recursive: true, mode: 0o700 });
      return { id, path: join(this.#folder, id, plainName(name)) };
    } catch (error) {
      throw fileError('create a folder in', tmpdir(), error);
    }
  }
}
