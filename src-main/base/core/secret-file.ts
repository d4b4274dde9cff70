import { join } from 'node:path';
import { z } from 'zod';
import { type KeyOf, merge } from '../files/merge.ts';
import { type Document, type Format, VersionedFile } from '../files/versioned-file.ts';
import type { Core } from './core.ts';

interface Stored<Item> {
  plain: Item[];
  /**
   * Lists of items as encrypted JSON in base64. Each has its own version, since a host that cannot decrypt one cannot
   * migrate it: `{ version, items }`, or a bare array for version 1.
   */
  sealed: string[];
}

/**
 * A list of secrets in the data folder: encrypted where the host has a keychain, and otherwise in a file that only
 * the user can read. What this host cannot decrypt is kept for the one that can. Processes can share the file, as
 * they can a `VersionedFile`.
 */
export class SecretFile<Item> {
  items: readonly Item[] = [];
  readonly #file: VersionedFile<Stored<Item>>;
  readonly #list: z.ZodType<Item[]>;
  /** The lists that this host cannot decrypt. */
  #foreign: string[] = [];

  constructor(
    private readonly core: Core,
    name: string,
    item: z.ZodType<Item>,
    /** Entry N turns an item of version N + 1 into one of version N + 2. */
    private readonly migrations: readonly ((item: Document) => Document)[] = [],
    /** Identifies an item that has no `id`, so that two processes which both change it leave one. */
    keyOf?: (item: Item) => string,
  ) {
    const list = z.array(item);
    this.#list = list;
    const format: Format<Stored<Item>> = {
      name,
      schema: z.object({ plain: list.default([]), sealed: z.array(z.string()).default([]) }),
      migrations: migrations.map((migrate) => (file) => ({
        ...file,
        plain: Array.isArray(file.plain) ? file.plain.map(migrate) : file.plain,
      })),
      // What a host with no keychain saved stays unencrypted here, so that it can still change it.
      merge: (base, mine, theirs) => {
        const unseal = ({ sealed }: Stored<Item>) => this.#open({ plain: [], sealed });
        const { items, foreign } = unseal(theirs);
        const stored = this.#store(merge(unseal(base).items, unseal(mine).items, items, keyOf as KeyOf), foreign);
        return { ...stored, plain: [...stored.plain, ...merge(base.plain, mine.plain, theirs.plain, keyOf as KeyOf)] };
      },
    };
    const warn = (message: string): void => core.notify('warning', message);
    this.#file = new VersionedFile(join(core.options.dataDir, `${name}.json`), format, warn);
    ({ items: this.items, foreign: this.#foreign } = this.#open(this.#file.value));
    if (this.#foreign.length)
      warn(`Some saved ${name} are encrypted with a keychain that this run cannot use, and are left out.`);
  }

  save(items: readonly Item[]): void {
    this.items = items;
    this.#file.save(this.#store(items, this.#foreign));
  }

  /** Takes in what other processes have saved. */
  reload(): readonly Item[] {
    ({ items: this.items, foreign: this.#foreign } = this.#open(this.#file.reload()));
    return this.items;
  }

  #open({ plain, sealed }: Stored<Item>): { items: Item[]; foreign: string[] } {
    const foreign: string[] = [];
    const opened = sealed.flatMap((text) => {
      try {
        const json = JSON.parse(this.core.options.secrets?.decrypt(Buffer.from(text, 'base64')) ?? '');
        const { version, items } = Array.isArray(json) ? { version: 1, items: json } : json;
        if (version > this.migrations.length + 1) throw new RangeError('It is from a newer Tapline.');
        return this.#list.parse(this.migrations.slice(version - 1).reduce((older, step) => older.map(step), items));
      } catch {
        foreign.push(text);
        return [];
      }
    });
    return { items: [...opened, ...plain], foreign };
  }

  #store(items: readonly Item[], foreign: string[]): Stored<Item> {
    const sealed = items.length ? this.#seal(items) : undefined;
    return sealed ? { plain: [], sealed: [...foreign, sealed] } : { plain: [...items], sealed: foreign };
  }

  #seal(items: readonly Item[]): string | undefined {
    try {
      const version = this.migrations.length + 1;
      return this.core.options.secrets
        ?.encrypt(JSON.stringify(version > 1 ? { version, items } : items))
        .toString('base64');
    } catch {
      this.core.notify(
        'warning',
        'The keychain refused, so secrets are saved unencrypted, in a file that only you can read.',
      );
      return undefined;
    }
  }
}
