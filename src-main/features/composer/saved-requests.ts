import { randomUUID } from 'node:crypto';
import { type ComposerTab, composerTab, historyEntry, type Library } from '../../../src-shared/api/composer.ts';
import type { Draft } from '../../../src-shared/draft/draft.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import type { Core } from '../../base/core/core.ts';
import { Collections } from './collections/collections.ts';
import { FiledRequests } from './collections/filed-requests.ts';
import { storedEnvironment } from './collections/stored.ts';
import { StoredList } from './stored-list.ts';

const MAX_HISTORY = 200;
const MAX_HISTORY_CHARACTERS = 2_000_000;

/** The composer's open tabs, collections, environments and history, on disk. */
export class SavedRequests {
  readonly tabs;
  readonly saved;
  readonly history;
  readonly collections;
  readonly environments;

  /** False if a file, or a part of one, could not be read, so that there may be more drafts than these. */
  readonly isWhole: boolean;

  constructor(core: Core) {
    let warnings = 0;
    const stopCounting = core.on('app.notice', () => warnings++);
    this.tabs = new StoredList(core, 'tabs', composerTab);
    this.collections = new Collections(core);
    this.saved = new FiledRequests(core, this.collections);
    this.environments = new StoredList(core, 'environments', storedEnvironment);
    this.history = new StoredList(core, 'history', historyEntry);
    this.collections.refresh();
    this.saved.migrate();
    stopCounting();
    this.isWhole = warnings === 0;
  }

  get drafts(): Draft[] {
    return [...this.tabs.items, ...this.saved.stored.items, ...this.saved.all, ...this.history.items].map(
      ({ draft }) => draft,
    );
  }

  get library(): Library {
    return {
      saved: this.saved.all,
      collections: this.collections.listed,
      environments: this.environments.items.map(({ name, variables }) => ({
        name,
        variables: variables.map((one) => (one.secret ? { ...one, value: '' } : one)),
      })),
      history: this.history.items.map(({ draft: { method, url }, ...entry }) => ({ ...entry, method, url })),
    };
  }

  /** Refuses to write over an edit that the tab's window has not seen. */
  keepTab(tab: ComposerTab, seen: string | undefined): void {
    const windowOf = (revision: string): string => revision.replace(/\/.*/, '');
    const current = this.tabs.get(tab.id)?.revision;
    if (tab.revision && current && current !== seen && windowOf(current) !== windowOf(tab.revision))
      throw new UserError('Another window has changed this request.', 'conflict');
    this.tabs.put(tab);
  }

  /** Sending the same request again moves its entry to the top. */
  remember(draft: Draft, status: number | undefined, stopped = false): void {
    const text = JSON.stringify(draft);
    let room = MAX_HISTORY_CHARACTERS;
    const earlier = this.history.items.filter((entry) => {
      const other = JSON.stringify(entry.draft);
      room -= other.length;
      return other !== text && room > 0;
    });
    this.history.set(
      [{ id: randomUUID(), at: Date.now(), draft, status, ...(stopped && { stopped }) }, ...earlier].slice(
        0,
        MAX_HISTORY,
      ),
    );
  }

  flush(): void {
    for (const list of [this.tabs, this.environments, this.history]) list.flush();
  }
}
