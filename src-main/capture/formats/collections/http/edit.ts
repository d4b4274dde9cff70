import type { CollectionRequest } from '../collection.ts';
import { joinLines, type Line, type Role, splitBlocks } from './blocks.ts';
import { readBlock } from './read.ts';
import { requestText, type Sections, sectionsOf } from './write.ts';

const ORDER = ['title', 'directive', 'request', 'header', 'body'] as const;

const lineEndOf = (text: string): string => /\r\n|\r|\n/.exec(text)?.[0] ?? '\n';
const isSame = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);

/** Puts `texts` in place of the lines of one role. A line that is already there keeps its place and its line end. */
function replaced(lines: readonly Line[], role: keyof Sections, texts: string[], end: string): Line[] {
  const lastOf = (...roles: Role[]): number => lines.map((line) => roles.includes(line.role)).lastIndexOf(true);
  const slots = lines.flatMap((line, at) => (line.role === role ? at : []));
  const start = lines.findIndex((line) => line.role === 'request');
  const usual = {
    title: 0,
    directive: start,
    request: start,
    header: lastOf('request') + 1,
    body: lastOf('request', 'header', 'gap') + 1,
  };
  const fresh = texts.map((text, at): Line => ({ role, text, end: lines[slots[at] ?? -1]?.end || end, number: 0 }));
  if (role === 'body' && texts.length && lastOf('gap') < 0) fresh.unshift({ role: 'gap', text: '', end, number: 0 });
  if (slots.length === 0) return [...lines.slice(0, usual[role]), ...fresh, ...lines.slice(usual[role])];
  return lines.flatMap((line, at) =>
    line.role !== role ? line : fresh.splice(0, at === slots.at(-1) ? fresh.length : 1),
  );
}

/** A block with another request in it. Its comments, variables and scripts stay, and so does each unchanged section. */
export function rewriteBlock(block: readonly Line[], request: CollectionRequest): string {
  const end = lineEndOf(joinLines(block));
  const old = readBlock(block);
  const [before, after] = [old && sectionsOf(old), sectionsOf(request)];
  const rewritten = (roles: readonly (keyof Sections)[]): string => {
    const whole = block.map((line) => ({ ...line, end: line.end || end }));
    const text = joinLines(roles.reduce((lines, role) => replaced(lines, role, after[role], end), whole));
    return block.at(-1)?.end ? text : text.slice(0, -end.length);
  };
  const changed = ORDER.filter((role) => !isSame(before?.[role], after[role]));
  const text = rewritten(changed);
  // A section can depend on another, as a GraphQL body does on its header, and a curl command is all of them.
  const isCurl = block.some(({ role, text: line }) => role === 'request' && /^\s*curl\s/.test(line));
  const result = isCurl ? undefined : readBlock(splitBlocks(text).flat());
  const holds = changed.length === 0 || (result && isSame({ ...sectionsOf(result), title: 0 }, { ...after, title: 0 }));
  return holds ? text : rewritten(ORDER.filter((role) => role !== 'title' || changed.includes(role)));
}

/** What stays of a block whose request is deleted: the variables that other requests may use. */
export function withoutRequest(block: readonly Line[]): string {
  const kept = block.some(({ role }) => role === 'variable');
  return kept ? joinLines(block.filter(({ role }) => role === 'title' || role === 'variable' || role === 'other')) : '';
}

/** A file's text with one more request at its end, in the file's own line ends. */
export function withRequest(text: string, request: CollectionRequest): string {
  const gap = text === '' || /\n\r?\n$/.test(text) ? '' : /[\r\n]$/.test(text) ? '\n' : '\n\n';
  return text + (gap + requestText(request)).replaceAll('\n', lineEndOf(text));
}
