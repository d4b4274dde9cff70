import { JsonDocument, TOP } from '../../../src-shared/json/document.ts';

/** A value in JSON of unknown shape. What is missing, or of another type, reads as nothing, and numbers keep their digits. */
export class JsonValue {
  #members?: Map<string | number, number>;

  private constructor(
    private readonly json: JsonDocument,
    private readonly node?: number,
  ) {}

  /** The first value of a text. */
  static of(bytes: Uint8Array): JsonValue {
    const json = new JsonDocument(bytes);
    return new JsonValue(json, json.size > 0 ? 0 : undefined);
  }

  /** Every top-level value of a text, as in newline-delimited JSON. */
  static all(bytes: Uint8Array): JsonValue[] {
    const json = new JsonDocument(bytes);
    return Array.from(json.children(TOP), (node) => new JsonValue(json, node));
  }

  get(...path: (string | number)[]): JsonValue {
    return path.reduce<JsonValue>((value, key) => value.#member(key), this);
  }

  /** Whether the whole text that holds this value is JSON. */
  get valid(): boolean {
    return this.json.faultAt === undefined;
  }

  /** Whether it is there, and is not null. */
  get exists(): boolean {
    return this.node !== undefined && this.json.type(this.node) !== 'null';
  }

  get isArray(): boolean {
    return this.node !== undefined && this.json.type(this.node) === 'array';
  }

  get items(): JsonValue[] {
    if (this.node === undefined || !this.isArray) return [];
    return Array.from(this.json.children(this.node), (node) => new JsonValue(this.json, node));
  }

  get string(): string | undefined {
    return this.json.string(this.node);
  }

  get number(): number | undefined {
    return this.node !== undefined && this.json.type(this.node) === 'number' ? Number(this.source) : undefined;
  }

  /** As it was written. */
  get source(): string | undefined {
    return this.node === undefined ? undefined : this.json.source(this.node);
  }

  /** What a string holds, or any other value but null as it was written. */
  get text(): string | undefined {
    return this.exists ? (this.string ?? this.source) : undefined;
  }

  /** Its first byte in the text, and the one after its last. */
  get span(): [start: number, end: number] {
    return this.node === undefined ? [0, 0] : [this.json.start(this.node), this.json.end(this.node)];
  }

  #member(key: string | number): JsonValue {
    const { json, node } = this;
    if (node === undefined) return this;
    this.#members ??= new Map(Array.from(json.children(node), (child) => [json.key(child), child]));
    return new JsonValue(json, this.#members.get(key));
  }
}
