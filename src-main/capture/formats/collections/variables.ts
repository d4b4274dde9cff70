import type { Draft, DraftHeader } from '../../../../src-shared/draft/draft.ts';
import { mapTemplates, PLACEHOLDER, type Place } from '../../../../src-shared/draft/placeholders.ts';
import { onWire } from '../../../../src-shared/model/index.ts';
import { percentEncoded } from '../../../../src-shared/request-url.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { MAX_COLLECTION_BYTES } from './collection.ts';
import { DYNAMIC_VALUES } from './dynamic-values.ts';
import { type NamedResponse, RESPONSE_REFERENCE, responseValue } from './response-values.ts';

export interface Definition {
  value: string;
  /** Where it is defined, as it follows "From". */
  source: string;
  secret?: boolean;
}

/** Everything that a request's variables can come from. */
export interface Scope {
  definitions: ReadonlyMap<string, Definition>;
  responses?: ReadonlyMap<string, NamedResponse>;
  /** `$processEnv` and `$dotenv`. It throws if the user has not agreed to that. */
  local?(kind: 'processEnv' | 'dotenv', name: string): string | undefined;
  /** Gives the text to use in place of a secret value, or of a variable that cannot be filled in. */
  maskSecret?(placeholder: string): string;
  keepUnknown?: boolean;
}

/** Escapes a value for its place. One from a response is data; one that the user defined may be meant as syntax. */
type Escape = (value: string, fromResponse: boolean) => string;

const MAX_EXPANSIONS = 100_000;
const asItIs: Escape = (value) => value;
/** Whether text can stand between JSON's quotes as it is, and so may have been escaped by its author. */
const fitsJsonString = (text: string): boolean =>
  !/["\\]|[^ -\uffff]/.test(text.replace(/\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/g, ''));
const inJsonString: Escape = (value, fromResponse) =>
  fromResponse || !fitsJsonString(value) ? JSON.stringify(value).slice(1, -1) : value;
const inField =
  (place: Place): Escape =>
  (value, fromResponse) =>
    percentEncoded(onWire(value), fromResponse || place === 'form' ? /[^!-~]|[&#+]|%(?![\da-f]{2})/gi : /[^!-~]|[&#]/g);

/** Follows a text from left to right, and says how a value that comes next must be escaped. */
function escaper(place: Place): (passed: string) => Escape {
  let [inQuery, inValue] = [place === 'form', false];
  return (passed) => {
    for (const [mark] of passed.matchAll(place === 'json' ? /\\.|"/g : /[?&=]/g)) {
      if (mark === '"') inValue = !inValue;
      else if (mark === '?') inQuery = true;
      else if (mark.length === 1) inValue = inQuery && mark === '=';
    }
    return !inValue || place === 'text' ? asItIs : place === 'json' ? inJsonString : inField(place);
  };
}

/** Fills in the variables of one request. A variable that is defined as `{{$guid}}` has one value throughout it. */
export class Expansion {
  readonly #made = new Map<string, string>();
  #count = 0;
  #size = 0;

  constructor(private readonly scope: Scope) {}

  /** Throws a `UserError` that names the first variable without a value. */
  fill(text: string, place: Place = 'text', literal?: ReadonlySet<string>): string {
    const escapeAfter = escaper(place);
    let from = 0;
    return text.replace(PLACEHOLDER, (whole, name: string, at: number) => {
      const escaped = escapeAfter(text.slice(from, at));
      from = at + whole.length;
      try {
        return literal?.has(whole) ? whole : this.#value(name.trim(), escaped, []);
      } catch (error) {
        if (this.scope.keepUnknown) return whole;
        if (!(error instanceof UserError) || error.code === 'not-allowed') throw error;
        throw new UserError(`${whole} has no value: ${error.message.replace(/\.$/, '')}.`, 'unknown-variable');
      }
    });
  }

  #value(name: string, escaped: Escape, within: readonly string[]): string {
    if (++this.#count > MAX_EXPANSIONS || this.#size > MAX_COLLECTION_BYTES || within.length > 50)
      throw new UserError('its variables expand without end');
    if (name.startsWith('%')) return percentEncoded(onWire(this.#value(name.slice(1), asItIs, within)), /[^\w.~-]/g);
    const definition = this.scope.definitions.get(name);
    if (!definition) return this.#counted(escaped(this.#outside(name, within), !name.startsWith('$')));
    if (definition.secret && this.scope.maskSecret) return this.scope.maskSecret(`{{${name}}}`);
    if (within.includes(name)) throw new UserError(`${name} is defined by itself`);
    const pieces = definition.value.split(PLACEHOLDER);
    return pieces
      .map((piece, at) =>
        at % 2 ? this.#value(piece.trim(), escaped, [...within, name]) : this.#counted(escaped(piece, false)),
      )
      .join('');
  }

  #counted(text: string): string {
    this.#size += text.length;
    return text;
  }

  /** A value that no definition gives: one from a response, from this computer, or made on the spot. */
  #outside(name: string, within: readonly string[]): string {
    const [, request, part = '', path] = RESPONSE_REFERENCE.exec(name) ?? [];
    if (request) {
      const response = this.scope.responses?.get(request);
      if (!response) throw new UserError(`no request named ${request} has had a response yet`);
      return responseValue(response, part, path);
    }
    const [word = '', ...words] = name
      .replace(/^\$env\./, '$$processEnv ')
      .split(/[\s(),]+/)
      .filter(Boolean);
    if (word === '$processEnv' || word === '$dotenv') {
      const [given = ''] = words;
      const key = given.startsWith('%') ? this.#value(given.slice(1), asItIs, [...within, name]) : given;
      const value = this.scope.local?.(word === '$dotenv' ? 'dotenv' : 'processEnv', key);
      if (value === undefined) throw new UserError(`${key} is not set`);
      return value;
    }
    const make = !this.scope.keepUnknown && DYNAMIC_VALUES.get(word);
    if (!make) throw new UserError(`the variable ${name} is not defined`);
    const key = `${within.at(-1) ?? this.#count} ${name}`;
    const value = this.#made.get(key) ?? make(...words);
    this.#made.set(key, value);
    return value;
  }
}

/** A variable may stand for a whole header line. */
function splitLine(header: DraftHeader): DraftHeader {
  const [, name, value = ''] = (!header.value && /^([^:]+):\s*(.*)$/s.exec(header.name)) || [];
  return name ? { ...header, name: name.trim(), value } : header;
}

/** In a `.http` file, `Basic name:password`, `Basic name password` and `Digest name password` are logins. */
function withLogin(draft: Draft): Draft {
  for (const header of draft.headers.filter(
    ({ name, enabled }) => enabled !== false && /^authorization$/i.test(name),
  )) {
    const [, kind, username = '', password = ''] =
      /^(basic(?= )|digest(?= [^\s=]+ )) +([^\s:]*)[: ](.*)$/i.exec(header.value) ?? [];
    const type = kind?.toLowerCase() === 'basic' ? 'basic' : 'digest';
    if (kind)
      return { ...draft, headers: draft.headers.filter((one) => one !== header), auth: { type, username, password } };
  }
  return draft;
}

/** A draft with its variables filled in. One without `literal` has none, and is given back as it is. */
export function fillDraft(draft: Draft, scope: Scope): Draft {
  if (!draft.literal) return draft;
  const expansion = new Expansion(scope);
  const literal = new Set(draft.literal);
  const filled = mapTemplates(draft, (text, place) => expansion.fill(text, place, literal));
  const whole = { ...filled, literal: undefined, headers: filled.headers.map(splitLine) };
  return draft.original || scope.keepUnknown ? whole : withLogin(whole);
}

export const definitionsOf = (
  values: Iterable<readonly [string, string]>,
  source: string,
  secret?: boolean,
): [string, Definition][] => [...values].map(([name, value]) => [name, { value, source, secret }]);
