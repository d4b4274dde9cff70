import { join } from 'node:path';
import { z } from 'zod';
import { type Document, VersionedFile } from '../files/versioned-file.ts';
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
 * the user can read. What this host cannot decrypt is kept for the one that can, since they share the folder.
 */
export class SecretFile<Item> {
  items: readonly Item[];
  readonly #file: VersionedFile<Stored<Item>>;
  readonly #foreign: string[] = [];

  constructor(
    private readonly core: Core,
    name: string,
    item: z.ZodType<Item>,
    /** Entry N turns an item of version N + 1 into one of version N + 2. */
    private readonly migrations: readonly ((item: Document) => Document)[] = [],
  ) {
    const list = z.array(item);
    const schema = z.object({ plain: list.default([]), sealed: z.array(z.string()).default([]) });
    const steps = migrations.map((migrate) => (file: Document) => ({
      ...file,
      plain: Array.isArray(file.plain) ? file.plain.map(migrate) : file.plain,
    }));
    const warn = (message: string): void => core.notify('warning', message);
    this.#file = new VersionedFile(
      join(core.options.dataDir, `${name}.json`),
      { name, schema, migrations: steps },
      warn,
    );
    const { plain, sealed } = this.#file.value;
    const opened = sealed.flatMap((text) => {
      try {
        const json = JSON.parse(core.options.secrets?.decrypt(Buffer.from(text, 'base64')) ?? '');
        const { version, items } = Array.isArray(json) ? { version: 1, items: json } : json;
        if (version > migrations.length + 1) throw new RangeError('It is from a newer Tapline.');
        return list.parse(migrations.slice(version - 1).reduce((older, migrate) => older.map(migrate), items));
      } catch {
        this.#foreign.push(text);
        return [];
      }
    });
    this.items = [...opened, ...plain];
    if (this.#foreign.length)
      warn(`Some saved ${name} are encrypted with a keychain that this run cannot use, and are left out.`);
  }

  save(items: readonly Item[]): void {
    this.items = items;
    const sealed = items.length ? this.#seal(items) : undefined;
    this.#file.save(
      sealed ? { plain: [], sealed: [...this.#foreign, sealed] } : { plain: [...items], sealed: this.#foreign },
    );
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
