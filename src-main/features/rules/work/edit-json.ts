import { JsonDocument, TOP } from '../../../../src-shared/json/document.ts';
import { onWire } from '../../../../src-shared/model/index.ts';
import type { ActionOf } from '../../../../src-shared/rules/index.ts';
import { EVERY, parseJsonPath, type Segment } from '../../../../src-shared/rules/json-path.ts';

/** Bytes from `start` up to `end` give way to `text`, a byte string. */
type Splice = [start: number, end: number, text: string];

const written = (value: unknown): string => onWire(JSON.stringify(value));

/** The members or elements of a node that one segment of a path names. */
export function childrenAt(document: JsonDocument, node: number, segment: Segment): number[] {
  const children = [...document.children(node)];
  if (segment === EVERY) return children;
  if (typeof segment === 'string') return children.filter((child) => document.key(child) === segment);
  const element = document.type(node) === 'array' ? children.at(segment) : undefined;
  return element === undefined ? [] : [element];
}

/** Adds what a path names and a container lacks: a member, with any objects on the way to it, or the next element. */
function adding(document: JsonDocument, node: number, [segment, ...rest]: Segment[], json: string): Splice[] {
  const children = [...document.children(node)];
  const type = document.type(node);
  const fits = type === 'object' ? typeof segment === 'string' : type === 'array' && segment === children.length;
  if (!fits || !rest.every((name) => typeof name === 'string')) return [];
  const nested = rest.reduceRight((inner, name) => `{${written(name)}:${inner}}`, json);
  const last = children.at(-1);
  const at = last === undefined ? document.start(node) + 1 : document.end(last);
  return [[at, at, `${last === undefined ? '' : ','}${type === 'object' ? `${written(segment)}:` : ''}${nested}`]];
}

function setting(document: JsonDocument, node: number, path: Segment[], json: string): Splice[] {
  const [segment, ...rest] = path;
  if (segment === undefined) return [[document.start(node), document.end(node), json]];
  const found = childrenAt(document, node, segment);
  if (found.length === 0) return adding(document, node, path, json);
  return found.flatMap((child) => setting(document, child, rest, json));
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
 * is edited. Gives nothing for text that is not JSON. `onMissed` is told of each edit that found no place.
 */
export function editJson(
  json: string,
  { set, remove }: Pick<ActionOf<'editJson'>, 'set' | 'remove'>,
  onMissed?: (edit: string) => void,
): string | undefined {
  type Edit = [name: string, splices: (document: JsonDocument, text: string, root: number) => Splice[]];
  const edits = [
    ...remove.map(
      (path): Edit => [`remove ${path}`, (document, text, root) => removing(document, text, root, parseJsonPath(path))],
    ),
    ...set.map(([path, value, raw]): Edit => {
      const spelled = raw ? onWire(String(value).trim()) : written(value);
      return [`set ${path}`, (document, _, root) => setting(document, root, parseJsonPath(path), spelled)];
    }),
  ];
  let bytes = Buffer.from(json);
  for (const [name, edit] of edits) {
    const document = new JsonDocument(bytes);
    if (document.faultAt !== undefined) return undefined;
    const text = bytes.toString('latin1');
    let edited = '';
    let at = 0;
    const splices = [...document.children(TOP)].flatMap((root) => edit(document, text, root));
    if (splices.length === 0) onMissed?.(name);
    for (const [start, end, replacement] of splices) {
      edited += text.slice(at, start) + replacement;
      at = end;
    }
    bytes = Buffer.from(edited + text.slice(at), 'latin1');
  }
  return bytes.toString();
}
