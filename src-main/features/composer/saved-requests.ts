import { randomUUID } from 'node:crypto';
import type { z } from 'zod';
import { composerTab, historyEntry, type Library, savedRequest } from '../../../src-shared/api/composer.ts';
import type { Draft } from '../../../src-shared/draft/draft.ts';
import type { Core } from '../../base/core/core.ts';
import { SecretFile } from '../../base/core/secret-file.ts';

const WRITE_DELAY_MS = 500;
const MAX_HISTORY = 200;
const MAX_HISTORY_CHARACTERS = 2_000_000;

/** A list on disk. A draft may hold a secret anywhere, so the whole list is stored as one. */
class StoredList<Item extends { id: string }> {
  items: readonly Item[];
  readonly #file: SecretFile<Item>;
  #timer: NodeJS.Timeout | undefined;

  constructor(core: Core, name: string, item: z.ZodType<Item>) {
    this.#file = new SecretFile(core, name, item);
    this.items = this.#file.items;
  }

  set(items: readonly Item[]): void {
    this.items = items;
    this.#timer ??= setTimeout(() => this.flush(), WRITE_DELAY_MS);
  }

  put(item: Item): void {
    const isKnown = this.items.some(({ id }) => id === item.id);
    this.set(isKnown ? this.items.map((one) => (one.id === item.id ? item : one)) : [...this.items, item]);
  }

  remove(id: string): void {
    this.set(this.items.filter((item) => item.id !== id));
  }

  flush(): void {
    if (!this.#timer) return;
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#file.save(this.items);
  }
}

/** The composer's open tabs, saved requests and history, on disk. */
export class SavedRequests {
  readonly tabs;
  readonly saved;
  readonly history;

  /** False if a file, or a part of one, could not be read, so that there may be more drafts than these. */
  readonly isWhole: boolean;

  constructor(core: Core) {
    let warnings = 0;
    const stopCounting = core.on('app.notice', () => warnings++);
    this.tabs = new StoredList(core, 'tabs', composerTab);
    this.saved = new StoredList(core, 'requests', savedRequest);
    this.history = new StoredList(core, 'history', historyEntry);
    stopCounting();
    this.isWhole = warnings === 0;
  }

  get drafts(): Draft[] {
    return [...this.tabs.items, ...this.saved.items, ...this.history.items].map(({ draft }) => draft);
  }

  get library(): Library {
    return {
      saved: [...this.saved.items].sort((a, b) => a.name.localeCompare(b.name)),
      history: this.history.items.map(({ draft: { method, url }, ...entry }) => ({ ...entry, method, url })),
    };
  }

  /** Sending the same request again moves its entry to the top. */
  remember(draft: Draft, status: number | undefined): void {
    const text = JSON.stringify(draft);
    let room = MAX_HISTORY_CHARACTERS;
    const earlier = this.history.items.filter((entry) => {
      const other = JSON.stringify(entry.draft);
      room -= other.length;
      return other !== text && room > 0;
    });
    this.history.set([{ id: randomUUID(), at: Date.now(), draft, status }, ...earlier].slice(0, MAX_HISTORY));
  }

  flush(): void {
    for (const list of [this.tabs, this.saved, this.history]) list.flush();
  }
}
