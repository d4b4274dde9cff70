import type { CaptureInfo } from '../../../src-shared/api/captures.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import type { Core } from '../../base/core/core.ts';
import { Catalog, canonical } from './catalog/catalog.ts';
import { inUse } from './file/errors.ts';
import './file/main-thread.ts';
import { Readers } from './list/readers.ts';
import type { Edit } from './record/editable-file.ts';
import { LiveCapture } from './record/live-capture.ts';
import { NeverRecordList } from './record/never-record.ts';

export const LIVE = 'live';

/** The captures that are open, by id, and the way to read and change each. */
export class OpenCaptures {
  readonly readers = new Readers();
  readonly catalog: Catalog;
  readonly live: LiveCapture;
  readonly neverRecord: NeverRecordList;
  private readonly infos = new Map<string, CaptureInfo>();
  /** Opened files with deleted exchanges, which are erased when the file is closed. */
  private readonly withTrash = new Set<string>();
  /** Opened files of an older format. They are read through a copy until an edit migrates the file itself. */
  private readonly outdated = new Set<string>();
  private lastId = 0;

  constructor(
    private readonly core: Core,
    problemChanged: () => void,
  ) {
    this.catalog = new Catalog(core);
    this.neverRecord = new NeverRecordList(core);
    this.live = new LiveCapture({
      get maxBodyBytes() {
        return core.settings.captures.maxBodyBytes;
      },
      written: (ids, ended) => this.changed(LIVE, ids, ended.length > 0 ? ended : undefined),
      release: (path) => this.readers.release(path),
      warn: (message) => core.notify('warning', message),
      excludes: (exchange) => this.neverRecord.excludes(exchange),
      problemChanged,
    });
  }

  get all(): CaptureInfo[] {
    return [...this.infos.values()];
  }

  info(id: string): CaptureInfo {
    const info = this.infos.get(id);
    if (!info) throw new UserError('That capture is not open.', 'no-capture');
    return id === LIVE ? { ...info, path: this.live.path } : info;
  }

  pathOf(id: string): string {
    const { path } = this.info(id);
    if (!path) throw new UserError('Nothing is being recorded.', 'no-capture');
    return path;
  }

  at(path: string): CaptureInfo | undefined {
    return this.all.find((info) => info.path === path);
  }

  set(info: CaptureInfo): CaptureInfo {
    this.infos.set(info.id, info);
    return info;
  }

  async open(given: string): Promise<CaptureInfo> {
    const path = canonical(given);
    const file = this.at(path) ? undefined : await this.catalog.describe(path);
    const known = this.at(path);
    if (known) return known;
    if (!file || file.inUse) throw inUse(path);
    if (file.outdated) {
      await this.catalog.thread.call('migrateCopy', path);
      this.outdated.add(path);
    }
    this.catalog.remember(path);
    return this.set({ id: `file-${++this.lastId}`, name: file.name, path, saved: file.saved, readOnly: file.readOnly });
  }

  async close(id: string): Promise<void> {
    if (id === LIVE) throw new UserError('The live capture cannot be closed. Start a new one instead.');
    const { path } = this.info(id);
    this.infos.delete(id);
    await this.release(path);
    if (this.withTrash.delete(path)) await this.catalog.thread.call('finalize', path);
  }

  async edit(id: string, edit: Edit): Promise<number> {
    if (id === LIVE) return this.live.edit(edit);
    const path = this.pathOf(id);
    const count = await this.catalog.thread.call('edit', { path, edit });
    if (edit.type === 'delete') this.withTrash.add(path);
    if (this.outdated.has(path)) await this.release(path).then(() => this.changed(id));
    return count;
  }

  private async release(path: string): Promise<void> {
    await this.readers.release(path);
    if (this.outdated.delete(path)) await this.catalog.thread.call('removeMigratedCopies', path);
  }

  /** Tells the readers, and then the inspector. Without `ids`, anything may have changed. */
  changed(id: string, ids?: number[], ended?: number[]): void {
    if (!this.infos.has(id)) return;
    this.readers.changed(this.info(id).path, ids);
    this.core.emit('traffic.changed', { capture: id, ids, ended });
  }
}
