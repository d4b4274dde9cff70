import { nearest } from '../filter/nearest.ts';
import { UserError } from '../user-error.ts';
import { EVERY, parseJsonPath, type Segment } from './json-path.ts';

const SIMPLE = [
  'request.method',
  'request.url',
  'request.host',
  'request.path',
  'request.body',
  'message',
  'uuid',
  'counter',
  'now',
  'timestamp',
  'timestampSeconds',
] as const;

/** What stands between a pair of double braces. */
export type Placeholder =
  | { kind: (typeof SIMPLE)[number] }
  | { kind: 'query' | 'header'; name: string }
  | { kind: 'segment'; index: number }
  | { kind: 'json'; of: 'request' | 'message'; path: Segment[] };

export type TemplatePart = string | (Placeholder & { written: string });

const BRACES = /\\\{\{|\{\{([^{}]*)\}\}/g;
const EXAMPLES = [...SIMPLE, 'request.query.NAME', 'request.headers.NAME', 'request.json.FIELD', 'message.json.FIELD'];

function parsePlaceholder(text: string): Placeholder {
  const kind = SIMPLE.find((name) => name === text);
  if (kind) return { kind };
  const [, part, name] = /^request\.(query|headers?)\.(.+)$/.exec(text) ?? [];
  if (name) return { kind: part === 'query' ? 'query' : 'header', name };
  const index = /^request\.path[.[](-?\d+)\]?$/.exec(text)?.[1];
  if (index) return { kind: 'segment', index: Number(index) };
  const [, of, rest = ''] = /^(request|message)\.(?:json|body(?=[.[]))(?:\.\$(?=[.[]|$))?([.[].*)?$/.exec(text) ?? [];
  if (!of) {
    const last = text.slice(0, 60).split('.').at(-1) ?? '';
    const examples = EXAMPLES.map((example) => example.replace(/[A-Z]+$/, () => last));
    throw new UserError(`{{${text.slice(0, 60)}}} is not known. The nearest is {{${nearest(text, examples)}}}`);
  }
  const path = rest ? parseJsonPath(rest) : [];
  if (path.includes(EVERY)) throw new UserError(`{{${text.slice(0, 60)}}} names many values, and a template takes one`);
  return { kind: 'json', of: of === 'request' ? of : 'message', path };
}

/** Splits a template into plain text and placeholders, and throws for an unknown one. `\{{` stands for two braces. */
export function parseTemplate(template: string): TemplatePart[] {
  const parts: TemplatePart[] = [];
  let at = 0;
  for (const { 0: written, 1: inner, index } of template.matchAll(BRACES)) {
    parts.push(template.slice(at, index), inner === undefined ? '{{' : { ...parsePlaceholder(inner.trim()), written });
    at = index + written.length;
  }
  return [...parts, template.slice(at)];
}

/** The placeholders in every string of a value, the names of its members included. */
export function placeholdersIn(value: unknown): Placeholder[] {
  if (typeof value === 'string') return parseTemplate(value).filter((part) => typeof part !== 'string');
  return value instanceof Object ? Object.entries(value).flat().flatMap(placeholdersIn) : [];
}

export const readsMessage = (placeholder: Placeholder): boolean =>
  placeholder.kind === 'message' || (placeholder.kind === 'json' && placeholder.of === 'message');
