import { dirname, resolve } from 'node:path';
import type { SavedRequest } from '../../../../src-shared/api/composer.ts';
import type { Draft } from '../../../../src-shared/draft/draft.ts';
import { messageOf } from '../../../../src-shared/user-error.ts';
import type { Core } from '../../../base/core/core.ts';
import { joinLines } from '../../../capture/formats/collections/http/blocks.ts';
import { rewriteBlock, withoutRequest, withRequest } from '../../../capture/formats/collections/http/edit.ts';
import { requestText } from '../../../capture/formats/collections/http/write.ts';
import { withoutSecrets } from '../../../capture/formats/collections/secrets.ts';
import { StoredList } from '../stored-list.ts';
import { type CollectionFile, type FiledRequest, hashOf } from './collection-file.ts';
import type { Collections } from './collections.ts';
import { mapPaths, pathsIn } from './local-access.ts';
import { type StoredRequest, storedRequest } from './stored.ts';

/** The saved requests: read from the collections' files, and written to them a block at a time. */
export class FiledRequests {
  readonly stored: StoredList<StoredRequest>;
  /** The last deletion, so that saving that request again brings back its place and its comments. */
  #deleted: { id: string; before: string; after: string } | undefined;

  constructor(
    private readonly core: Core,
    private readonly collections: Collections,
  ) {
    this.stored = new StoredList(core, 'requests', storedRequest);
  }

  /** In the order of their files. */
  get all(): SavedRequest[] {
    const filed = [...this.collections.files.values()].flatMap((file) =>
      file.requests(this.stored.items).map(({ id, name, draft }) => ({ id, name, draft, collection: file.path })),
    );
    return [...filed, ...this.#unfiled];
  }

  /** Moves requests that were saved before there were collections into the default one. They stay listed if that fails. */
  migrate(): void {
    try {
      if (this.#unfiled.length)
        this.#append(
          this.collections.defaultFile(),
          this.#unfiled.sort((a, b) => a.name.localeCompare(b.name)),
        );
    } catch (error) {
      this.core.notify('warning', `The saved requests could not be written as a collection. ${messageOf(error)}`);
    }
  }

  save(request: SavedRequest): SavedRequest {
    const { id, name, collection } = request;
    const deleted = this.#deleted;
    const home = collection === undefined ? undefined : this.collections.file(collection);
    if (deleted?.id === id && home?.text === deleted.after) home.write(deleted.before);
    const [file, old] = this.#find(id) ?? [];
    if (file && old && (home ?? file) === file) {
      const draft = this.#adopted(file, request.draft, old.draft);
      const before = joinLines(old.lines);
      const { secrets: known } = this.collections.record(file.path);
      // A name that only this block used is free again, so that a new token takes the place of the old.
      const elsewhere = file.replacing(old.lines, JSON.stringify(draft));
      const secrets = Object.fromEntries(
        Object.entries(known).filter(
          ([key]) => !before.includes(`{{${key}}}`) || !key.startsWith('secret.') || elsewhere.includes(`{{${key}}}`),
        ),
      );
      const written = withoutSecrets(draft, secrets, (value) => before.replace(/\{\{[^{}]*\}\}/g, '').includes(value));
      const text = rewriteBlock(old.lines, {
        ...old.request,
        title: name === old.name ? old.request.title : name,
        draft: written,
      });
      file.write(file.replacing(old.lines, text));
      this.collections.update(file.path, { secrets });
      this.stored.put({ id, name, draft, collection: file.path, block: hashOf(text) });
      this.stored.flush();
    } else {
      this.#append(home ?? this.collections.defaultFile(), [request]);
      if (file && old) file.write(file.replacing(old.lines, withoutRequest(old.lines)));
    }
    return this.all.find((one) => one.id === id) ?? request;
  }

  remove(id: string): void {
    const [file, old] = this.#find(id) ?? [];
    if (file && old) {
      const before = file.text;
      file.write(file.replacing(old.lines, withoutRequest(old.lines)));
      this.#deleted = { id, before, after: file.text };
    }
    this.stored.remove(id);
    this.stored.flush();
  }

  /** Drops what is kept about a collection's requests. */
  forget(path: string): void {
    this.stored.set(this.stored.items.filter(({ collection }) => collection !== path));
    this.stored.flush();
  }

  get #unfiled(): StoredRequest[] {
    return this.stored.items.filter(({ block }) => block === undefined);
  }

  #find(id: string): [CollectionFile, FiledRequest] | undefined {
    for (const file of this.collections.files.values()) {
      const found = file.requests(this.stored.items).find((one) => one.id === id);
      if (found) return [file, found];
    }
    return undefined;
  }

  /** A draft as one of `file`. The files that the user chose for it, or allowed where it came from, are allowed there. */
  #adopted(file: CollectionFile, draft: Draft, old?: Draft): Draft {
    const from = draft.collection;
    const moved =
      from === file.path
        ? draft
        : mapPaths(draft, (path) => (path.includes('{{') ? path : resolve(from ? dirname(from) : '', path)));
    const isAllowed = (path: string): boolean =>
      from === undefined || this.collections.record(from).allowed.includes(path);
    const known = old ? pathsIn(old) : [];
    const chosen = pathsIn(moved).filter((path) => isAllowed(path) && !known.includes(path));
    if (chosen.length) this.collections.allow(file.path, chosen);
    return { ...moved, collection: file.path };
  }

  #append(file: CollectionFile, requests: readonly SavedRequest[]): void {
    const secrets = { ...this.collections.record(file.path).secrets };
    let { text } = file;
    const added = requests.map(({ id, name, draft: given }) => {
      const draft = this.#adopted(file, given);
      const request = { title: name, draft: withoutSecrets(draft, secrets) };
      text = withRequest(text, request);
      return { id, name, draft, collection: file.path, block: hashOf(requestText(request)) };
    });
    this.collections.update(file.path, { secrets });
    file.write(text);
    for (const one of added) this.stored.put(one);
    this.stored.flush();
  }
}
