import { JsonDocument, TOP } from '../../../src-shared/json/document.ts';

/** A value in JSON of unknown shape. What is missing, or of another type, reads as nothing, and numbers keep their digits. */
export class JsonValue {
  private constructor(
    private readonly json: JsonDocument,
    private readonly node: number | undefined,
    private readonly offset = 0,
  ) {}

  /** The first value of a text. `offset` is where the text lies in a larger one, to which spans then refer. */
  static of(bytes: Uint8Array, offset = 0): JsonValue {
    const json = new JsonDocument(bytes);
    return new JsonValue(json, json.size > 0 ? 0 : undefined, offset);
  }

  /** Every top-level value of a text, as in newline-delimited JSON. */
  static all(bytes: Uint8Array): JsonValue[] {
    const json = new JsonDocument(bytes);
    return Array.from(json.children(TOP), (node) => new JsonValue(json, node));
  }

  get(...path: (string | number)[]): JsonValue {
    let { node } = this;
    for (const key of path) if (node !== undefined) node = this.json.member(node, key);
    return node === this.node ? this : new JsonValue(this.json, node, this.offset);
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
    return Array.from(this.json.children(this.node), (node) => new JsonValue(this.json, node, this.offset));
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
    const { json, node, offset } = this;
    return node === undefined ? [0, 0] : [offset + json.start(node), offset + json.end(node)];
  }
}
