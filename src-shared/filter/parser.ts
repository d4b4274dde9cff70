import { expandTerm, takesList } from './expand.ts';
import { FILTER_KEYS, isFlagName, isKeyName } from './keys.ts';
import { FilterError, type FilterNode, group, termsOf } from './syntax.ts';
import { type Operator, resolveTerm } from './term.ts';

const MAX_DEPTH = 32;
const MAX_TERMS = 500;

const OPERATORS: readonly Operator[] = ['<=', '>=', ':', '=', '~', '<', '>'];
const KEY = /[a-z][\w.-]*(?=[:=~<>]|!=)/iy;
/** A pasted URL or `host:port` is a bare word, though it looks like a key and a value. */
const ADDRESS = /(?:https?|wss?):\/\/|(?!re[qs]\w*\.|client\.conn)(?:localhost|[\w-]+\.[\w.-]+):\d+(?![^\s/)])/iy;
const OR = /(?:or|\|\|)(?![^\s()])/iy;
const AND = /(?:and|&&)(?![^\s()])/iy;
const NOT = /(?<!-)not(?=[\s(]|$)\s*|!(?=["(]|[a-z][\w.-]*(?:[:=~<>]|!=|\s+[<>=]))/iy;
const NOT_FLAG = /![a-z]+(?![^\s)])/iy;
/** `status >= 500`. Before a word that begins with ":", "=" or "~", a key's name is a word too. */
const SPACED_KEY = /[a-z][\w.-]*(?=\s+(?:[<>]|!=|(?:==?|[:~])\s))/iy;
const ONLY_OR = /or(?![^\s()])/iy;
const SPACE = /\s*/y;
const WORD = /[a-z]+(?![^\s)])/iy;
const NEGATION = /-|not\s/iy;
const LETTERS = /[a-z]*/iy;
/** The colon of `status:>=400`, as issue trackers write it. */
const COLON_BEFORE_COMPARISON = /:(?=[<>])/y;
const SPACED_UNIT = /(?<=\d) (?:[kmg]?b|[um]?s|min)(?![^\s)])/iy;

function kindOf(name: string): string | undefined {
  const key = name.toLowerCase();
  return isKeyName(key) ? FILTER_KEYS[key].kind : undefined;
}

/** A recursive-descent parser for one filter. */
export class Parser {
  private at = 0;
  private terms = 0;

  private readonly or: RegExp;

  /** `extended` adds `and`, `not`, `!`, `&&`, `||`, spaces around an operator, lists and ports. */
  constructor(
    private readonly text: string,
    private readonly extended: boolean,
  ) {
    this.or = extended ? OR : ONLY_OR;
  }

  whole(): FilterNode {
    if (!this.text.trim()) return { type: 'and', children: [], start: 0, end: 0 };
    const node = this.alternatives(0);
    if (this.at < this.text.length) throw this.error('This ")" closes nothing.', this.at, this.at + 1);
    return node;
  }

  private alternatives(depth: number): FilterNode {
    const children = [this.sequence(depth)];
    while (this.take(this.or)) children.push(this.sequence(depth));
    return group('or', children);
  }

  private sequence(depth: number): FilterNode {
    const children: FilterNode[] = [];
    for (this.take(SPACE); !this.atBoundary() && !this.peek(this.or); this.take(SPACE)) {
      const start = this.at;
      const and = this.extended && this.take(AND);
      this.take(SPACE);
      if (and && (children.length === 0 || !this.atTerm())) {
        throw this.error(`"${and}" needs a term on each side.`, start, start + and.length);
      }
      const child = this.unary(depth);
      children.push(...(child.type === 'and' ? child.children : [child]));
    }
    if (children.length > 0) return group('and', children);
    if (this.peek(this.or)) throw this.error('"or" needs a term on each side.', this.at, this.at + 2);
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
    const not = this.extended && this.take(NOT).trim();
    if (not) {
      if (!this.atTerm()) throw this.error(`"${not}" needs a term after it.`, start, start + not.length);
      return { type: 'not', child: this.flagWord() ?? this.unary(depth + 1), start, end: this.at };
    }
    if (this.extended && isFlagName(this.peek(NOT_FLAG).slice(1).toLowerCase()) && this.skip('!')) {
      return { type: 'not', child: this.flagWord() ?? this.term(), start, end: this.at };
    }
    if (!this.skip('(')) return this.term();
    const inner = this.alternatives(depth + 1);
    if (!this.skip(')')) throw this.error('This "(" is never closed.', start, start + 1);
    return inner;
  }

  /** After a negation, `pinned` is short for `is:pinned`. */
  private flagWord(): FilterNode | undefined {
    const start = this.at;
    const flag = this.peek(WORD).toLowerCase();
    if (!isFlagName(flag) || this.peek(SPACED_KEY)) return undefined;
    this.take(WORD);
    return { type: 'flag', flag, start, end: this.at };
  }

  private keyName(): string {
    if (this.peek(ADDRESS)) return '';
    const spaced = this.extended ? this.peek(SPACED_KEY) : '';
    if (!spaced) return this.take(KEY);
    this.take(SPACED_KEY);
    this.take(SPACE);
    return spaced;
  }

  /** Passes over space between an operator or a comma and its value, unless what follows is a term of its own. */
  private skipToValue(): boolean {
    const before = this.at;
    if (this.take(SPACE) && this.atTerm() && (this.peek(ADDRESS) || !this.peek(KEY)) && !this.peek(NEGATION))
      return true;
    this.at = before;
    return false;
  }

  private term(): FilterNode {
    const start = this.at;
    const name = this.keyName();
    const spaced = name !== '' && this.at > start + name.length;
    const negated = name !== '' && this.skip('!');
    const kind = this.extended ? kindOf(name) : undefined;
    if (kind && kind !== 'text') this.take(COLON_BEFORE_COMPARISON);
    const operator = (name && OPERATORS.find((sign) => this.skip(sign))) || ':';
    if (this.extended && name) {
      if (operator === '=' && (spaced || takesList(name))) this.skip('=');
      // `req.header.cookie:` with no value tests that the header is there.
      if (spaced || operator !== ':' || !/header\./i.test(name)) this.skipToValue();
    }
    const valueStart = this.at;
    const quoted = this.text[this.at] === '"';
    const slashed = operator === '~' && this.text[this.at] === '/';
    let value = quoted || slashed ? this.delimited() : this.word();
    if (!quoted && (kind === 'bytes' || kind === 'time')) value += this.take(SPACED_UNIT).trim();
    const listed = this.extended && !quoted && (operator === ':' || operator === '=') && takesList(name);
    while (listed && value.endsWith(',') && this.skipToValue())
      value = this.text.slice(valueStart, this.at) + this.word();
    const regexFlags = slashed ? this.take(LETTERS) : '';
    if (!this.atBoundary()) {
      const advice = slashed ? 'regex. Write a "/" inside it as "\\/"' : 'closing quote';
      throw this.error(`A space is missing after the ${advice}.`, this.at, this.at + 1);
    }
    const place = { start, end: this.at };
    const written = { name: name || 'url', operator, value, valueStart, quoted, regexFlags, ...place };
    const term = this.extended ? expandTerm(written, listed) : resolveTerm(written);
    this.terms += termsOf(term).length;
    if (this.terms > MAX_TERMS) throw this.error(`A filter holds at most ${MAX_TERMS} terms.`, start, start + 1);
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

  private atTerm(): boolean {
    return !this.atBoundary() && !this.peek(OR) && !this.peek(AND);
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
