import { JsonDocument, TOP } from '../../../../src-shared/json/document.ts';

const canonical = (source: string): string => JSON.stringify(JSON.parse(source));

/**
 * `edited`, which is `original` parsed, changed and written again, with every part that was not changed spelled as in
 * `original`. So 64-bit numbers, `5.0` and escapes survive, and so does layout where no member came or went.
 */
export function patchJson(original: string, edited: string): string {
  const bytes = Buffer.from(original);
  const before = new JsonDocument(bytes);
  const [root] = before.children(TOP);
  if (root === undefined || before.faultAt !== undefined) return edited;

  function patch(node: number | undefined, value: unknown): string {
    const text = JSON.stringify(value);
    if (node === undefined) return text;
    if (canonical(before.source(node)) === text) return before.source(node);
    const isArray = Array.isArray(value);
    if (!(value instanceof Object) || before.type(node) !== (isArray ? 'array' : 'object')) return text;
    const children = [...before.children(node)];
    const byKey = new Map(children.map((child) => [String(before.key(child)), child]));
    const entries = Object.entries(value);
    const sources = isArray ? pairElements(children, value) : entries.map(([key]) => byKey.get(key));
    const parts = entries.map(([, member], index) => patch(sources[index], member));
    if (entries.length !== children.length || !entries.every(([key]) => byKey.has(key))) {
      return isArray ? `[${parts}]` : `{${entries.map(([key], index) => `${JSON.stringify(key)}:${parts[index]}`)}}`;
    }
    const partByKey = new Map(entries.map(([key], index) => [key, parts[index]]));
    let [result, at] = ['', before.start(node)];
    for (const child of children) {
      result += bytes.toString('utf8', at, before.start(child)) + partByKey.get(String(before.key(child)));
      at = before.end(child);
    }
    return result + bytes.toString('utf8', at, before.end(node));
  }

  /** The old element behind each new one: an equal one wherever it stood, or else the next of those that are left. */
  function pairElements(children: number[], elements: unknown[]): (number | undefined)[] {
    const equal = new Map<string, number[]>();
    for (const child of [...children].reverse()) {
      const key = canonical(before.source(child));
      const same = equal.get(key) ?? [];
      same.push(child);
      equal.set(key, same);
    }
    const found = elements.map((element) => equal.get(JSON.stringify(element))?.pop());
    const taken = new Set(found);
    const left = children.filter((child) => !taken.has(child)).reverse();
    return found.map((child) => child ?? left.pop());
  }

  const patched = patch(root, JSON.parse(edited));
  return bytes.toString('utf8', 0, before.start(root)) + patched + bytes.toString('utf8', before.end(root));
}
