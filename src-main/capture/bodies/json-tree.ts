import type { JsonRow, Slice } from '../../../src-shared/api/details.ts';
import { literalRegex, spellingsOf } from '../../../src-shared/filter/text-match.ts';
import { JsonDocument, TOP } from '../../../src-shared/json/document.ts';
import { formatJson } from '../../../src-shared/json/format.ts';
import { UserError } from '../../../src-shared/user-error.ts';
import { findText } from './find.ts';

export interface TreeState {
  depth: number;
  toggled: number[];
  filter: string;
}

const PREVIEW_BYTES = 300;
/** The index can take twelve times the text. */
const MAX_BYTES = 64 * 1024 * 1024;
const BACKSLASH = 0x5c;
const MAX_KEY = 300;
const BEFORE_MATCH = 24;

/** The rows that one state of the tree shows. */
interface Layout {
  state: string;
  total: number;
  nodes: Int32Array;
  depths: Int32Array;
}

/** A JSON body as a tree, of which the inspector holds only the rows in view. */
export class JsonTree {
  readonly #json: JsonDocument;
  #layout?: Layout;

  constructor(private readonly bytes: Buffer) {
    if (bytes.length > MAX_BYTES) throw new UserError('JSON over 64 MB is not shown as a tree.', 'too-large');
    this.#json = new JsonDocument(bytes);
  }

  get fault(): string | undefined {
    const { faultAt, bytes } = this.#json;
    if (faultAt === undefined) return undefined;
    return faultAt === bytes.length
      ? 'The JSON ends too soon. The tree shows what there is.'
      : `The JSON is not valid from byte ${faultAt.toLocaleString('en')}. The tree shows what comes before.`;
  }

  slice(state: TreeState, offset: number, limit: number): Slice<JsonRow> {
    const key = JSON.stringify([state.depth, state.toggled, state.filter]);
    if (this.#layout?.state !== key) this.#layout = { state: key, ...this.#layOut(state) };
    const layout = this.#layout;
    const length = Math.max(0, Math.min(limit, layout.total - offset));
    return {
      total: layout.total,
      items: Array.from({ length }, (_, i) => this.#row(layout, offset + i, state.filter)),
    };
  }

  describe(node: number, as: 'path' | 'value'): string {
    const json = this.#json;
    if (node >= json.size) return '';
    return as === 'path' ? json.path(node) : (json.string(node) ?? formatJson(json.source(node)));
  }

  /** Marks each node whose key or value holds the text with 1, and each of their ancestors with 2. */
  #search(text: string): Uint8Array {
    const json = this.#json;
    const marks = new Uint8Array(json.size);
    const mark = (node: number): void => {
      marks[node] ||= 1;
      for (let up = json.parent(node); up !== TOP && marks[up] !== 2; up = json.parent(up)) marks[up] = 2;
    };
    for (const spelling of spellingsOf(text))
      for (const offset of findText(this.bytes, spelling)) mark(json.nodeAt(offset));
    // A key or string with escapes is also searched as it reads.
    const pattern = literalRegex(text, 'i');
    for (let at = this.bytes.indexOf(BACKSLASH); at >= 0; ) {
      const node = json.nodeAt(at);
      const value = json.string(node);
      if (pattern.test(value ?? '') || (at < json.start(node) && pattern.test(String(json.key(node))))) mark(node);
      at = this.bytes.indexOf(BACKSLASH, Math.max(at + 1, value === undefined ? json.start(node) : json.end(node)));
    }
    return marks;
  }

  #layOut({ depth: openDepth, toggled, filter }: TreeState): Omit<Layout, 'state'> {
    const json = this.#json;
    const marks = filter && json.size > 0 ? this.#search(filter) : undefined;
    const flipped = new Set(toggled);
    const nodes = new Int32Array(json.size);
    const depths = new Int32Array(json.size);
    const ends: number[] = [];
    let total = 0;
    for (let node = 0; node < json.size; ) {
      while (node >= (ends.at(-1) ?? json.size)) ends.pop();
      const after = json.after(node);
      const parent = json.parent(node);
      // A match that was opened by hand shows all that it holds.
      if (marks?.[node] === 0 && (parent === TOP || marks[parent] === 2)) {
        node = after;
        continue;
      }
      nodes[total] = node;
      depths[total++] = ends.length;
      const open = after > node + 1 && (marks ? marks[node] === 2 : ends.length < openDepth) !== flipped.has(node);
      if (open) ends.push(after);
      node = open ? node + 1 : after;
    }
    return { total, nodes, depths };
  }

  #row({ nodes, depths, total }: Layout, row: number, filter: string): JsonRow {
    const json = this.#json;
    const node = nodes[row] ?? 0;
    const depth = depths[row] ?? 0;
    const type = json.type(node);
    const key = json.after(0) === json.size && node === 0 ? undefined : json.key(node);
    const source = json.source(node, PREVIEW_BYTES);
    const shown: JsonRow = {
      node,
      depth,
      key: typeof key === 'string' ? key.slice(0, MAX_KEY) : key,
      type,
      preview:
        (filter && matchIn(json.string(node), source, filter)) ||
        (Buffer.byteLength(source) < PREVIEW_BYTES ? source : `${source.slice(0, -1)}…`),
      parentRow: rowOf(nodes.subarray(0, total), json.parent(node)),
    };
    if (type !== 'object' && type !== 'array') return shown;
    let children = 0;
    for (const _ of json.children(node)) children++;
    return { ...shown, children, open: row + 1 < total && (depths[row + 1] ?? 0) > depth };
  }
}

/** A string as it reads, from just before a match that its preview would not show: one behind escapes, or far in. */
function matchIn(value: string | undefined, preview: string, filter: string): string | undefined {
  const pattern = literalRegex(filter, 'i');
  const at = value === undefined || pattern.test(preview) ? -1 : value.search(pattern);
  if (value === undefined || at < 0) return undefined;
  const start = Math.max(0, at - BEFORE_MATCH);
  const end = start + PREVIEW_BYTES;
  return `"${start > 0 ? '…' : ''}${value.slice(start, end).replace(/\s/g, ' ')}${end < value.length ? '…' : '"'}`;
}

/** Where a node is among the rows, which are in rising order. */
function rowOf(nodes: Int32Array, node: number): number {
  let low = 0;
  for (let high = nodes.length; low < high; ) {
    const middle = (low + high) >> 1;
    if ((nodes[middle] ?? 0) < node) low = middle + 1;
    else high = middle;
  }
  return nodes[low] === node ? low : -1;
}
