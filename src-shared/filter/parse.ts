import { FilterError, type FilterNode } from './syntax.ts';
import { type Operator, resolveTerm } from './term.ts';

const MAX_LENGTH = 20_000;
const MAX_DEPTH = 32;
const MAX_TERMS = 500;

const OPERATORS: readonly Operator[] = ['<=', '>=', ':', '=', '~', '<', '>'];
const KEY = /[a-z][\w.-]*(?=[:=~<>]|!=)/iy;
/** A pasted URL or `host:port` is a bare word, though it looks like a key and a value. */
const ADDRESS = /(?:https?|wss?):\/\/|(?!re[qs]\w*\.|client\.conn)(?:localhost|[\w-]+\.[\w.-]+):\d+(?![^\s/)])/iy;
const OR = /or(?![^\s()])/iy;
const SPACE = /\s*/y;
const LETTERS = /[a-z]*/iy;

/** Reads a filter. Throws a `FilterError` that says where it is wrong. */
export function parseFilter(text: string): FilterNode {
  if (text.length > MAX_LENGTH) {
    throw new FilterError(`A filter holds at most ${MAX_LENGTH} characters.`, { start: MAX_LENGTH, end: text.length });
  }
  return new Parser(text).whole();
}

/** What is wrong with a filter, if anything. */
export function filterError(text: string): FilterError | undefined {
  try {
    parseFilter(text);
    return undefined;
  } catch (error) {
    if (error instanceof FilterError) return error;
    throw error;
  }
}

class Parser {
  private at = 0;
  private terms = 0;

  constructor(private readonly text: string) {}

  whole(): FilterNode {
    if (!this.text.trim()) return { type: 'and', children: [], start: 0, end: 0 };
    const node = this.alternatives(0);
    if (this.at < this.text.length) throw this.error('This ")" closes nothing.', this.at, this.at + 1);
    return node;
  }

  private alternatives(depth: number): FilterNode {
    const children = [this.sequence(depth)];
    while (this.take(OR)) children.push(this.sequence(depth));
    return group('or', children);
  }

  private sequence(depth: number): FilterNode {
    const children: FilterNode[] = [];
    for (this.take(SPACE); !this.atBoundary() && !this.peek(OR); this.take(SPACE)) children.push(this.unary(depth));
    if (children.length > 0) return group('and', children);
    if (this.peek(OR)) throw this.error('"or" needs a term on each side.', this.at, this.at + 2);
    if (this.at < this.text.length) throw this.error('A term is missing before this ")".', this.at, this.at + 1);
    throw this.error('A term is missing at the end.', this.text.trimEnd().length - 1);
  }

  private unary(depth: number): FilterNode {
    const start = this.at;
    if (depth > MAX_DEPTH) throw this.error(`A filter nests at most ${MAX_DEPTH} deep.`, start, start + 1);
    if (this.skip('-')) {
      if (this.atBoundary()) throw this.error('"-" needs a term right after it.', start);
      return { type: 'not', child: this.unary(depth + 1), start, end: this.at };
    }
    if (!this.skip('(')) return this.term();
    const inner = this.alternatives(depth + 1);
    if (!this.skip(')')) throw this.error('This "(" is never closed.', start, start + 1);
    return inner;
  }

  private term(): FilterNode {
    const start = this.at;
    if (++this.terms > MAX_TERMS) throw this.error(`A filter holds at most ${MAX_TERMS} terms.`, start, start + 1);
    const name = this.peek(ADDRESS) ? '' : this.take(KEY);
    const negated = name !== '' && this.skip('!');
    const operator = (name && OPERATORS.find((sign) => this.skip(sign))) || ':';
    const valueStart = this.at;
    const quoted = this.text[this.at] === '"';
    const slashed = operator === '~' && this.text[this.at] === '/';
    const value = quoted || slashed ? this.delimited() : this.word();
    const regexFlags = slashed ? this.take(LETTERS) : '';
    if (!this.atBoundary()) {
      const advice = slashed ? 'regex. Write a "/" inside it as "\\/"' : 'closing quote';
      throw this.error(`A space is missing after the ${advice}.`, this.at, this.at + 1);
    }
    const place = { start, end: this.at };
    const term = resolveTerm({ name: name || 'url', operator, value, valueStart, quoted, regexFlags, ...place });
    return negated ? { type: 'not', child: term, ...place } : term;
  }

  private word(): string {
    const start = this.at;
    for (let open = 0; this.at < this.text.length; this.at++) {
      const char = this.text[this.at];
      if (char === ')' && open > 0) open--;
      else if (this.atBoundary()) break;
      else if (char === '(') open++;
    }
    return this.text.slice(start, this.at);
  }

  /** Quoted text loses its backslashes. A regex keeps them, and its engine reads `\/` as a slash. */
  private delimited(): string {
    const start = this.at;
    const mark = this.text[this.at++];
    let value = '';
    while (this.at < this.text.length) {
      const char = this.text[this.at++];
      if (char === mark) return value;
      if (char !== '\\') value += char;
      else if (this.at < this.text.length) value += (mark === '/' ? char : '') + this.text[this.at++];
    }
    throw this.error(mark === '/' ? 'This regex has no closing "/".' : 'This quote is never closed.', start);
  }

  private atBoundary(): boolean {
    return /[\s)]/.test(this.text[this.at] ?? ' ');
  }

  private skip(sign: string): boolean {
    const found = this.text.startsWith(sign, this.at);
    if (found) this.at += sign.length;
    return found;
  }

  private peek(pattern: RegExp): string {
    pattern.lastIndex = this.at;
    return pattern.exec(this.text)?.[0] ?? '';
  }

  private take(pattern: RegExp): string {
    const found = this.peek(pattern);
    this.at += found.length;
    return found;
  }

  private error(message: string, start: number, end = this.at): FilterError {
    return new FilterError(message, { start, end });
  }
}

function group(type: 'and' | 'or', children: FilterNode[]): FilterNode {
  const [first] = children;
  if (first && children.length === 1) return first;
  return { type, children, start: first?.start ?? 0, end: children.at(-1)?.end ?? 0 };
}
