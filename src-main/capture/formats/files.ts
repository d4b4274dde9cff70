import { randomUUID } from 'node:crypto';
import { rmSync } from 'node:fs';
import { copyFile } from 'node:fs/promises';
import { basename } from 'node:path';
import type { Readable } from 'node:stream';
import type { filesApi, OpenedFile } from '../../../src-shared/api/files.ts';
import type { Events } from '../../../src-shared/api/index.ts';
import type { Selection } from '../../../src-shared/api/traffic.ts';
import { parseFilter } from '../../../src-shared/filter/index.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import type { Core, Feature } from '../../base/core/core.ts';
import { fileError } from '../../base/files/file-error.ts';
import { isTemporary } from '../../base/files/temporary-folder.ts';
import { Jobs } from '../../base/jobs.ts';
import type { Captures } from '../store/captures.ts';
import { canonical } from '../store/catalog/catalog.ts';
import type { ExportSource } from './export-capture.ts';
import { FileJobs, type JobOptions } from './file-jobs.ts';

export interface Files extends Feature<typeof filesApi> {
  /** A HAR of what has been recorded so far. A bad filter rejects before any byte; destroying the stream ends the work. */
  har(selection: Partial<Selection>, options?: { redact?: boolean }): Promise<Readable>;
  /** Opens a file of any supported format beside the live capture, and has the inspector bring it to the front. */
  open(path: string): Promise<OpenedFile>;
  close(): Promise<void>;
}

export function createFiles(core: Core, captures: Captures): Files {
  const jobs = new FileJobs();
  const running = new Jobs<Omit<Events['files.progress'], 'job'>>((job, progress) =>
    core.emit('files.progress', { ...progress, job }),
  );
  let unshown: OpenedFile | undefined;

  async function announced<Result>(
    { job = randomUUID(), path }: { job?: string; path: string },
    kind: 'import' | 'export',
    work: (options: JobOptions) => Promise<Result>,
  ): Promise<Result> {
    try {
      return await running.run(job, ({ signal, report }) =>
        work({ signal, onProgress: (progress) => report({ ...progress, kind, name: basename(path) }) }),
      );
    } finally {
      core.emit('files.ended', { job });
    }
  }

  async function openAt(path: string): Promise<OpenedFile['capture'] | undefined> {
    const { open } = await captures.handlers['captures.state']();
    return open.find((capture) => capture.path === canonical(path));
  }

  async function open(path: string, options: JobOptions): Promise<OpenedFile> {
    // Looking into an open capture to recognise it would drop SQLite's locks on it.
    const known = await openAt(path);
    if (known) return { capture: known };
    const to = captures.newPath(basename(path));
    const { capture, report } = await jobs.import(path, to, options);
    try {
      if (capture !== path || !isTemporary(path)) return { capture: await captures.open(capture), report };
      // What a browser passed is deleted on quitting, and marks made in it would go too. So it becomes an import.
      await copyFile(path, to).catch((error) => Promise.reject(fileError('copy', path, error)));
      return { capture: await captures.open(to) };
    } catch (error) {
      rmSync(to, { force: true });
      throw error;
    }
  }

  async function sourceOf(
    { capture = 'live', ...criteria }: Partial<Selection>,
    redact: boolean,
  ): Promise<ExportSource> {
    parseFilter(criteria.filter ?? '');
    await captures.flush();
    return { capture: captures.pathOf(capture), criteria, redact };
  }

  return {
    har: async (selection, { redact = false } = {}) => jobs.har(await sourceOf(selection, redact)),
    async open(path) {
      const opened = await announced({ path }, 'import', (options) => open(path, options));
      unshown = opened;
      core.emit('files.opened', {});
      return opened;
    },
    close: () => jobs.close(),
    handlers: {
      'files.open': (request) => announced(request, 'import', (options) => open(request.path, options)),
      'files.takeOpened'() {
        const opened = unshown;
        unshown = undefined;
        return opened;
      },
      'files.export': (request) =>
        announced(request, 'export', async (options) => {
          const { selection, path, format, redact } = request;
          if (await openAt(path))
            throw new UserError(`${path} is open. Close it first, or choose another name.`, 'in-use');
          return jobs.export({ ...(await sourceOf(selection, redact)), to: path, format }, options);
        }),
      'files.cancel': ({ job }) => running.cancel(job),
    },
  };
}
