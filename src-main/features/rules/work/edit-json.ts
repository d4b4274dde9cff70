import { JsonDocument, TOP } from '../../../../src-shared/json/document.ts';
import { onWire } from '../../../../src-shared/model/index.ts';
import type { ActionOf } from '../../../../src-shared/rules/index.ts';
import { EVERY, parseJsonPath, type Segment } from '../../../../src-shared/rules/json-path.ts';

/** Bytes from `start` up to `end` give way to `text`, a byte string. */
type Splice = [start: number, end: number, text: string];

const written = (value: unknown): string => onWire(JSON.stringify(value));

function childrenAt(document: JsonDocument, node: number, segment: Segment): number[] {
  const children = [...document.children(node)];
  if (segment === EVERY) return children;
  if (typeof segment === 'string') return children.filter((child) => document.key(child) === segment);
  const element = document.type(node) === 'array' ? children.at(segment) : undefined;
  return element === undefined ? [] : [element];
}

/** Adds what a path names and a container lacks: a member, with any objects on the way to it, or the next element. */
function adding(document: JsonDocument, node: number, [segment, ...rest]: Segment[], value: unknown): Splice[] {
  const children = [...document.children(node)];
  const type = document.type(node);
  const fits = type === 'object' ? typeof segment === 'string' : type === 'array' && segment === children.length;
  if (!fits || !rest.every((name) => typeof name === 'string')) return [];
  const nested = rest.reduceRight((inner, name) => `{${written(name)}:${inner}}`, written(value));
  const last = children.at(-1);
  const at = last === undefined ? document.start(node) + 1 : document.end(last);
  return [[at, at, `${last === undefined ? '' : ','}${type === 'object' ? `${written(segment)}:` : ''}${nested}`]];
}

function setting(document: JsonDocument, node: number, path: Segment[], value: unknown): Splice[] {
  const [segment, ...rest] = path;
  if (segment === undefined) return [[document.start(node), document.end(node), written(value)]];
  const found = childrenAt(document, node, segment);
  if (found.length === 0) return adding(document, node, path, value);
  return found.flatMap((child) => setting(document, child, rest, value));
}

function removing(document: JsonDocument, text: string, node: number, [segment, ...rest]: Segment[]): Splice[] {
  const found = segment === undefined ? [] : childrenAt(document, node, segment);
  if (rest.length > 0 || found.length === 0) return found.flatMap((child) => removing(document, text, child, rest));
  const unwanted = new Set(found);
  const start = document.start(node) + 1;
  const kept: string[] = [];
  let end = start;
  for (const child of document.children(node)) {
    const from = end;
    end = document.end(child);
    if (!unwanted.has(child)) kept.push(text.slice(from, end).replace(/^\s*,/, ''));
  }
  return [[start, end, kept.join(',')]];
}

/**
 * Edits JSON where it stands, so that 64-bit numbers, key order and layout survive. Each line of newline-delimited JSON
 * is edited. Gives nothing for text that is not JSON.
 */
export function editJson(
  json: string,
  { set, remove }: Pick<ActionOf<'editJson'>, 'set' | 'remove'>,
): string | undefined {
  type Edit = (document: JsonDocument, text: string, root: number) => Splice[];
  const edits = [
    ...remove.map(
      (path): Edit =>
        (document, text, root) =>
          removing(document, text, root, parseJsonPath(path)),
    ),
    ...set.map(
      ([path, value]): Edit =>
        (document, _, root) =>
          setting(document, root, parseJsonPath(path), value),
    ),
  ];
  let bytes = Buffer.from(json);
  for (const edit of edits) {
    const document = new JsonDocument(bytes);
    if (document.faultAt !== undefined) return undefined;
    const text = bytes.toString('latin1');
    let edited = '';
    let at = 0;
    for (const [start, end, replacement] of [...document.children(TOP)].flatMap((root) => edit(document, text, root))) {
      edited += text.slice(at, start) + replacement;
      at = end;
    }
    bytes = Buffer.from(edited + text.slice(at), 'latin1');
  }
  return bytes.toString();
}
