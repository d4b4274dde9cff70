import type { z } from 'zod';
import type { Core } from '../../base/core/core.ts';
import { SecretFile } from '../../base/core/secret-file.ts';

const WRITE_DELAY_MS = 500;

/** A list on disk. A draft may hold a secret anywhere, so the whole list is stored as one. */
export class StoredList<Item extends { id: string }> {
  items: readonly Item[];
  readonly #file: SecretFile<Item>;
  #timer: NodeJS.Timeout | undefined;

  constructor(core: Core, name: string, item: z.ZodType<Item>) {
    this.#file = new SecretFile(core, name, item);
    this.items = this.#file.items;
  }

  get(id: string): Item | undefined {
    return this.items.find((item) => item.id === id);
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
