import { existsSync, readFileSync } from 'node:fs';
import type { z } from 'zod';
import { describeIssues } from '../../../src-shared/schema-issues.ts';
import { codeOf, messageOf, UserError } from '../../../src-shared/user-error.ts';
import { renameWithRetries, writeAtomically } from './atomic.ts';
import { fileError } from './file-error.ts';
import { withFileLock } from './file-lock.ts';
import { merge } from './merge.ts';
import { readTextFile } from './text-file.ts';

export type Document = Record<string, unknown>;

/** A kind of JSON file that Tapline stores, as `{ "version": N, …fields }`. */
export interface Format<Value extends object> {
  /** What the file holds, for messages: `settings`, `rules`. */
  name: string;
  /** Checks everything but `version`. For a `VersionedFile` it must accept `{}`, which is where a new one starts. */
  schema: z.ZodType<Value>;
  /** Entry N turns version N + 1 into version N + 2, so the current version is their count plus one. */
  migrations: readonly ((document: Document) => Document)[];
  /** Words a schema's complaint, where the field's path alone would say too little. */
  describe?(error: z.ZodError, document: Document): string;
  /** Combines this process's change with another's, where the default `merge` would not do. */
  merge?(base: Value, mine: Value, theirs: Value): Value;
}

const versionOf = (format: Format<object>): number => format.migrations.length + 1;

/** Reads a file of any version up to the current one. Its errors have the code `file`, `damaged` or `newer-version`. */
export function readVersioned<Value extends object>(path: string, format: Format<Value>): Value {
  const damaged = (cause: string): UserError =>
    new UserError(`${path} is not a valid ${format.name} file: ${cause}.`, 'damaged');
  const text = readTextFile(path);
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch (error) {
    throw damaged(text.trim() ? `it is not JSON (${messageOf(error)})` : 'it is empty');
  }
  if (!(parsed instanceof Object) || Array.isArray(parsed)) throw damaged('it does not hold a JSON object');
  const { version, ...stored } = parsed as Document;
  if (typeof version !== 'number' || !Number.isInteger(version) || version < 1) {
    throw damaged(`it needs "version": ${versionOf(format)}`);
  }
  if (version > versionOf(format)) {
    throw new UserError(
      `${path} was written by a newer Tapline: it has version ${version}, and this one reads up to ${versionOf(format)}.`,
      'newer-version',
    );
  }
  const document = format.migrations.slice(version - 1).reduce((older, migrate) => migrate(older), stored);
  const checked = format.schema.safeParse(document);
  if (!checked.success) throw damaged(format.describe?.(checked.error, document) ?? describeIssues(checked.error));
  return checked.data;
}

const textOf = <Value extends object>(format: Format<Value>, value: Value): string =>
  `${JSON.stringify({ version: versionOf(format), ...value }, null, 2)}\n`;

export function writeVersioned<Value extends object>(path: string, format: Format<Value>, value: Value): void {
  try {
    writeAtomically(path, textOf(format, value));
  } catch (error) {
    throw fileError('write', path, error);
  }
}

/**
 * A value kept in a file of the data folder. A damaged file is set aside. One that is unreadable or newer is left
 * untouched, and changes then last for this run only. `warn` is told of each, and of a save that failed.
 *
 * Processes can share the file: `save` applies only what changed since this one's last save to what the file holds.
 * `value` stays this process's own until `reload`.
 */
export class VersionedFile<Value extends object> {
  #value: Value;
  /** The text of the value that this process last loaded or saved. */
  #base: string;
  #writable = true;

  constructor(
    private readonly path: string,
    private readonly format: Format<Value>,
    private readonly warn: (message: string) => void,
  ) {
    this.#value = this.#load() ?? format.schema.parse({});
    this.#base = textOf(format, this.#value);
  }

  get value(): Value {
    return this.#value;
  }

  save(value: Value): void {
    this.#value = value;
    if (!this.#writable) return;
    try {
      const text = textOf(this.format, value);
      withFileLock(this.path, () => {
        const merged = this.#merged(text);
        if (this.#writable) writeAtomically(this.path, merged);
      });
      this.#base = text;
    } catch (error) {
      this.warn(`${fileError('write', this.path, error).message} The change lasts until Tapline quits.`);
    }
  }

  /** Takes in what other processes have saved, keeping any change that could not be saved. */
  reload(): Value {
    const theirs = this.#writable ? this.#load() : undefined;
    if (theirs) {
      this.#value = this.#mergeInto(theirs, textOf(this.format, this.#value));
      this.#base = textOf(this.format, theirs);
    }
    return this.#value;
  }

  #merged(text: string): string {
    if (!existsSync(this.path) || readFileSync(this.path, 'utf8') === this.#base) return text;
    const theirs = this.#load();
    return theirs ? textOf(this.format, this.#mergeInto(theirs, text)) : text;
  }

  /** All three sides pass through the schema, so that a default that is left out does not count as a change. */
  #mergeInto(theirs: Value, text: string): Value {
    const parse = (json: string): Value => {
      const { version: _, ...document } = JSON.parse(json);
      return this.format.schema.safeParse(document).data ?? document;
    };
    return (this.format.merge ?? merge)(parse(this.#base), parse(text), theirs);
  }

  #load(): Value | undefined {
    if (!existsSync(this.path)) return undefined;
    try {
      return readVersioned(this.path, this.format);
    } catch (error) {
      const aside = codeOf(error) === 'damaged' ? this.#setAside() : undefined;
      this.#writable = aside !== undefined;
      const outcome = aside
        ? `It was set aside as ${aside}, and Tapline goes on without it.`
        : 'It is left as it is, and changes last until Tapline quits.';
      this.warn(`${messageOf(error)} ${outcome}`);
      return undefined;
    }
  }

  #setAside(): string | undefined {
    const aside = `${this.path}.damaged-${new Date().toISOString().replace(/[:.]/g, '-')}`;
    try {
      renameWithRetries(this.path, aside);
      return aside;
    } catch {
      return undefined;
    }
  }
}
