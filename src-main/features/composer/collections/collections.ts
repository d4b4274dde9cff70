import { existsSync, readdirSync, rmSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { ListedCollection } from '../../../../src-shared/api/collections.ts';
import { messageOf, UserError } from '../../../../src-shared/user-error.ts';
import type { Core } from '../../../base/core/core.ts';
import { writeAtomically } from '../../../base/files/atomic.ts';
import { avoidDeviceName } from '../../../base/files/device-names.ts';
import { fileError } from '../../../base/files/file-error.ts';
import type { Secrets } from '../../../capture/formats/collections/secrets.ts';
import { StoredList } from '../stored-list.ts';
import { CollectionFile } from './collection-file.ts';
import { environmentsBeside } from './environment-files.ts';
import { type StoredCollection, storedCollection } from './stored.ts';

const EXTENSION = /\.(?:http|rest)$/i;
const MAX_LISTED_PROBLEMS = 20;

/** The `.http` files in the data folder's `collections/`, and those that the user has opened where they are. */
export class Collections {
  readonly files = new Map<string, CollectionFile>();
  readonly #records: StoredList<StoredCollection>;
  readonly #folder: string;

  constructor(core: Core) {
    this.#folder = resolve(core.options.dataDir, 'collections');
    this.#records = new StoredList(core, 'collections', storedCollection);
  }

  get listed(): ListedCollection[] {
    return [...this.files.values()]
      .map(({ path, fault, content }) => {
        const problems = fault ? [fault] : content.problems.slice(0, MAX_LISTED_PROBLEMS);
        let environments: string[] = [];
        try {
          environments = environmentsBeside(path).flatMap(({ name }) => (name === '$shared' ? [] : name));
        } catch (error) {
          problems.push(messageOf(error));
        }
        return { path, name: basename(path).replace(EXTENSION, ''), own: this.#isOwn(path), problems, environments };
      })
      .sort((a, b) => a.name.localeCompare(b.name));
  }

  /** Looks for files that were added, changed or removed, and says whether there were any. */
  refresh(): boolean {
    const own = existsSync(this.#folder) ? readdirSync(this.#folder).filter((name) => EXTENSION.test(name)) : [];
    const others = this.#records.items.flatMap(({ id }) => (this.#isOwn(id) ? [] : id));
    const paths = new Set([...own.map((name) => join(this.#folder, name)), ...others]);
    const gone = [...this.files.keys()].filter((path) => !paths.has(path) && this.files.delete(path));
    for (const path of paths) if (!this.files.has(path)) this.files.set(path, new CollectionFile(path));
    return [...this.files.values()].filter((file) => file.refresh()).length + gone.length > 0;
  }

  file(path: string): CollectionFile {
    const file = this.files.get(path);
    if (!file) throw new UserError(`The collection ${basename(path)} is no longer open.`, 'not-found');
    return file;
  }

  /** Where requests go when no collection is chosen. It is made when it is first needed. */
  defaultFile(): CollectionFile {
    return this.files.get(join(this.#folder, 'Saved.http')) ?? this.create('Saved', '', {});
  }

  record(path: string): StoredCollection {
    return this.#records.get(path) ?? { id: path, allowed: [], secrets: {} };
  }

  update(path: string, change: Partial<StoredCollection>): void {
    this.#records.put({ ...this.record(path), ...change });
    this.#records.flush();
  }

  allow(path: string, resources: readonly string[]): void {
    this.update(path, { allowed: [...new Set([...this.record(path).allowed, ...resources])] });
  }

  /** Writes a new file in the data folder. A name that is taken gets a number. */
  create(name: string, text: string, secrets: Secrets): CollectionFile {
    const plain =
      [...name.replace(/[\p{Cc}\\/:*?"<>|]+|^[. ]+|[. ]+$/gu, ' ').trim()].slice(0, 60).join('') || 'Collection';
    const stem = join(this.#folder, avoidDeviceName(plain));
    let path = `${stem}.http`;
    for (let count = 2; existsSync(path); count++) path = `${stem} ${count}.http`;
    this.update(path, { secrets, allowed: [] });
    try {
      writeAtomically(path, text);
    } catch (error) {
      throw fileError('write', path, error);
    }
    return this.open(path);
  }

  open(path: string): CollectionFile {
    this.update(path, {});
    this.refresh();
    return this.file(path);
  }

  /** Deletes a file of the data folder, and only forgets any other. */
  remove(path: string): void {
    if (this.files.has(path) && this.#isOwn(path)) rmSync(path, { force: true });
    this.#records.remove(path);
    this.#records.flush();
    this.refresh();
  }

  #isOwn(path: string): boolean {
    return dirname(path) === this.#folder;
  }
}
