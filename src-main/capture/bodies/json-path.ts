import { runInNewContext } from 'node:vm';
import { JSONPathEnvironment, JSONPathError, type JSONValue } from 'json-p3';
import { JsonDocument, TOP } from '../../../src-shared/json/document.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import { LargeNumbers } from './large-numbers.ts';

const MAX_BYTES = 64 * 1024 * 1024;
const TIME_LIMIT_MS = 3000;

const environment = new JSONPathEnvironment({ maxRecursionDepth: 500 });

/** Runs JSONPath queries (RFC 9535) on one JSON text. Several top-level values count as an array. */
export class JsonPathIndex {
  readonly #json: JsonDocument;
  readonly #numbers: LargeNumbers;
  readonly #value: JSONValue;
  readonly #root: number;

  constructor(bytes: Buffer) {
    if (bytes.length > MAX_BYTES) throw new UserError('JSONPath does not run on JSON over 64 MB.');
    const json = new JsonDocument(bytes);
    if (json.faultAt !== undefined) throw new UserError('JSONPath needs JSON that is whole and valid.');
    this.#numbers = new LargeNumbers(json);
    const { text } = this.#numbers;
    const ordered = text === bytes ? json : new JsonDocument(text);
    const values: JSONValue[] = Array.from(ordered.children(TOP), (node) => JSON.parse(ordered.source(node)));
    this.#json = json;
    this.#root = values.length === 1 ? 0 : TOP;
    this.#value = values.length === 1 ? values[0] : values;
  }

  /** The matches as a JSON array, each as it was written. The leading `$` may be left out. */
  select(path: string): { json: Buffer; count: number } {
    const query = path
      .trim()
      .replace(/^(?=[.[])/, '$')
      .replace(/^(?!\$)/, '$.');
    try {
      // A query can take exponential time, and a script's timeout is the one way to stop a synchronous call.
      const work = (): string[] => this.#sources(query);
      const sources: string[] = runInNewContext('work()', { work }, { timeout: TIME_LIMIT_MS });
      return { json: Buffer.from(`[${sources.join()}]`), count: sources.length };
    } catch (error) {
      if (error instanceof UserError) throw error;
      if (error instanceof JSONPathError)
        throw new UserError(`This is not a JSONPath: ${error.message.replace(/ \('.*$/s, '')}.`);
      throw new UserError('This JSONPath takes too long on this body.');
    }
  }

  #sources(query: string): string[] {
    const json = this.#json;
    const members = new Map<number, Map<string | number, number>>();
    const child = (node: number, key: string | number): number => {
      if (!members.has(node)) members.set(node, new Map(Array.from(json.children(node), (at) => [json.key(at), at])));
      return members.get(node)?.get(key) ?? node;
    };
    const sources: string[] = [];
    let size = 0;
    for (const { location } of environment.lazyQuery(this.#numbers.inQuery(query), this.#value)) {
      const node = location.reduce(child, this.#root);
      const source = node === TOP ? `[${Array.from(json.children(TOP), (at) => json.source(at))}]` : json.source(node);
      size += source.length;
      if (size > MAX_BYTES) throw new UserError('The matches come to over 64 MB.');
      sources.push(source);
    }
    return sources;
  }
}
