import { createHash } from 'node:crypto';
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { uptime } from 'node:os';
import { join, resolve } from 'node:path';
import { z } from 'zod';
import { codeOf } from '../../../../src-shared/user-error.ts';
import { type Format, readVersioned, writeVersioned } from '../../../base/files/versioned-file.ts';
import { restoration } from './plan.ts';
import { startWatchdog, undoScriptPath } from './watchdog.ts';

const entry = z.object({
  id: z.string(),
  title: z.string(),
  /** The process that made the change, and when. */
  pid: z.number().int().positive(),
  at: z.number(),
  restore: z.array(restoration),
});
export type Entry = z.output<typeof entry>;

const FORMAT: Format<Entry> = { name: 'undo', schema: entry, migrations: [] };

/** The files of changes that this process holds, each with how to let its watchdog go. */
const held = new Map<string, () => void>();

/** The system changes that are yet to be undone, a file each, so that processes which share a data folder agree. */
export class Journal {
  readonly #folder: string;

  constructor(dataDir: string) {
    this.#folder = resolve(dataDir, 'undo');
  }

  /** Every entry that can be read. `warn` is told of the others. */
  all(warn: (error: unknown) => void): Entry[] {
    const names = existsSync(this.#folder) ? readdirSync(this.#folder) : [];
    return names
      .filter((name) => name.endsWith('.json'))
      .flatMap((name) => {
        try {
          return [readVersioned(join(this.#folder, name), FORMAT)];
        } catch (error) {
          warn(error);
          return [];
        }
      });
  }

  read(id: string): Entry | undefined {
    const path = this.#pathOf(id);
    return existsSync(path) ? readVersioned(path, FORMAT) : undefined;
  }

  /** Whether the Tapline that made a change is still running, and so will put it back itself. */
  isHeld({ id, pid, at }: Entry): boolean {
    if (pid === process.pid) return held.has(this.#pathOf(id));
    // After a restart, another program may have its number.
    if (at < Date.now() - uptime() * 1000) return false;
    try {
      return process.kill(pid, 0);
    } catch (error) {
      return codeOf(error) === 'EPERM';
    }
  }

  /** Writes a change down and sets a watchdog over it. */
  async write(change: Omit<Entry, 'pid' | 'at'>): Promise<Entry> {
    const path = this.#pathOf(change.id);
    const written = { ...change, pid: process.pid, at: Date.now() };
    writeVersioned(path, FORMAT, written);
    try {
      held.set(path, await startWatchdog(path, change.restore));
    } catch (error) {
      this.remove(change.id);
      throw error;
    }
    return written;
  }

  remove(id: string): void {
    const path = this.#pathOf(id);
    for (const file of [undoScriptPath(path), path]) rmSync(file, { force: true });
    this.release(id);
  }

  /** Leaves a change to its watchdog, and failing that to the next launch. */
  release(id: string): void {
    const path = this.#pathOf(id);
    held.get(path)?.();
    held.delete(path);
  }

  /** An id may hold a serial number, which a device chooses. */
  #pathOf(id: string): string {
    const hash = createHash('sha256').update(id).digest('hex').slice(0, 8);
    return join(this.#folder, `${id.replace(/[^\w-]/g, '_').slice(0, 60)}-${hash}.json`);
  }
}
