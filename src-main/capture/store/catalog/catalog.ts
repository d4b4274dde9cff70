import { readdirSync, realpathSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { z } from 'zod';
import type { CapturesState, RecentCapture } from '../../../../src-shared/api/captures.ts';
import type { Core } from '../../../base/core/core.ts';
import { makePrivateFolder } from '../../../base/files/atomic.ts';
import { fileError } from '../../../base/files/file-error.ts';
import { type Format, VersionedFile } from '../../../base/files/versioned-file.ts';
import { Thread } from '../../../base/workers/thread.ts';
import type { CatalogWorker } from './catalog-worker.ts';
import workerPath from './catalog-worker.ts?modulePath';
import type { CaptureFile } from './files.ts';
import { automaticPath } from './names.ts';

const MAX_REMEMBERED = 20;

const recentFormat: Format<{ paths: string[]; recorded?: string }> = {
  name: 'recent captures',
  /** `paths` are outside the captures folder. `recorded` is the one that the last run recorded into, if it was one of them. */
  schema: z.object({ paths: z.array(z.string()).default([]), recorded: z.string().optional() }),
  migrations: [],
};

/** One spelling for each file, whatever links lead to it and whether or not it exists yet. */
export function canonical(path: string): string {
  const absolute = resolve(path);
  try {
    // Only the native call gives the letter case that is on disk, where a file system ignores case.
    return realpathSync.native(absolute);
  } catch {
    const parent = dirname(absolute);
    return parent === absolute ? absolute : join(canonical(parent), basename(absolute));
  }
}

/** The captures on disk: those in the data folder, and those elsewhere that were used lately. */
export class Catalog {
  readonly folder: string;
  readonly thread = new Thread<CatalogWorker>(workerPath, { idleMs: 3000 });
  private readonly remembered: VersionedFile<z.output<typeof recentFormat.schema>>;

  constructor(private readonly core: Core) {
    const { dataDir } = core.options;
    this.folder = canonical(join(dataDir, 'captures'));
    this.remembered = new VersionedFile(join(dataDir, 'recent.json'), recentFormat, (message) =>
      core.notify('warning', message),
    );
  }

  newPath(label?: string): string {
    try {
      makePrivateFolder(this.folder);
    } catch (error) {
      throw fileError('create', this.folder, error);
    }
    return automaticPath(this.folder, label);
  }

  describe(path: string): Promise<CaptureFile> {
    return this.thread.call('describe', { folder: this.folder, path });
  }

  remember(path: string): void {
    if (dirname(path) === this.folder) return;
    const { value } = this.remembered;
    this.remembered.save({ ...value, paths: [...new Set([path, ...value.paths])].slice(0, MAX_REMEMBERED) });
  }

  async remove(path: string): Promise<void> {
    await this.thread.call('remove', path);
    const { value } = this.remembered;
    if (value.paths.includes(path))
      this.remembered.save({ ...value, paths: value.paths.filter((one) => one !== path) });
  }

  async recent(): Promise<RecentCapture[]> {
    const files = await this.thread.call('listCaptures', { folder: this.folder, others: this.remembered.value.paths });
    return files
      .filter(({ inUse, empty, saved }) => !inUse && (saved || !empty))
      .map(({ name, path, saved, kept, bytes, modifiedAt }) => ({ name, path, saved, kept, bytes, modifiedAt }));
  }

  /** Clears up after earlier runs, and finds the last one's capture. `chosen` is the file that `--capture` named. */
  async startRun(livePath: string, chosen?: string): Promise<CapturesState['last']> {
    const { recorded } = this.remembered.value;
    if (chosen) this.remember(chosen);
    if (chosen !== recorded) this.remembered.save({ ...this.remembered.value, recorded: chosen });
    if (!recorded && !this.holdsOthers(livePath)) return undefined;
    if (this.core.settings.captures.keepNothing) await this.pruneAll([livePath]);
    else await this.prune([livePath]);
    return this.thread.call('last', { folder: this.folder, others: recorded ? [recorded] : [] });
  }

  prune(open: string[]): Promise<void> {
    return this.thread.call('prune', { folder: this.folder, open, limits: this.core.settings.captures });
  }

  pruneAll(open: string[] = []): Promise<void> {
    return this.thread.call('prune', { folder: this.folder, open });
  }

  /** Spares a first run the start of a thread. */
  private holdsOthers(livePath: string): boolean {
    try {
      return readdirSync(this.folder).some((name) => !join(this.folder, name).startsWith(livePath));
    } catch {
      return false;
    }
  }
}
