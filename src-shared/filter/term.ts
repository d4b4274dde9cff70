import { messageOf } from '../user-error.ts';
import { FILTER_FLAGS, FILTER_KEYS, type FilterKey, isFlagName, isKeyName, type KeyName } from './keys.ts';
import { nearest } from './nearest.ts';
import { type Comparison, FilterError, type Place, type Term, type Test } from './syntax.ts';
import { linearRegex } from './text-match.ts';

export type Operator = ':' | '~' | Comparison;

/** A term cut into its parts, none of them checked yet. */
export interface WrittenTerm extends Place {
  name: string;
  operator: Operator;
  value: string;
  valueStart: number;
  quoted: boolean;
  regexFlags: string;
}

const HEADER_KEY = /^((?:req|res)\.header)\.(.+)$/;
const QUANTITY = /^(\d+(?:\.\d+)?|\.\d+)([a-z]*)$/;
const KB = 1024;
const UNITS: Partial<Record<FilterKey['kind'], Record<string, number>>> = {
  bytes: { b: 1, k: KB, kb: KB, m: KB ** 2, mb: KB ** 2, g: KB ** 3, gb: KB ** 3 },
  time: { us: 0.001, ms: 1, s: 1000, m: 60_000, min: 60_000, h: 3_600_000 },
};
const WANTED: Partial<Record<FilterKey['kind'], string>> = {
  bytes: 'a size in b, kb, mb or gb',
  time: 'a time in us, ms, s, min or h',
};

/** Gives a written term its meaning, or throws a `FilterError`. */
export function resolveTerm(written: WrittenTerm): Term {
  const { start, end, value } = written;
  const name = written.name.toLowerCase();
  if (name === 'is') return resolveFlag(written);
  const [, base = name, header = ''] = HEADER_KEY.exec(name) ?? [];
  if (!isKeyName(base)) throw unknownKey(written);
  if (!value && !written.quoted && !(header && written.operator === ':')) {
    throw new FilterError(`${written.name} needs a value, as in ${FILTER_KEYS[base].example}.`, written);
  }
  const key = base === 'type' && value.includes('/') ? 'mime' : base;
  return { type: 'key', key, header, test: resolveTest(key, written), start, end };
}

function unknownKey({ name, start }: WrittenTerm): FilterError {
  const lower = name.toLowerCase();
  const [, side = '', header] = /^([^.]*\.[^.]*)\.(.+)$/.exec(lower) ?? [];
  const guess = header
    ? `${nearest(side, ['req.header', 'res.header'])}.${header}`
    : nearest(lower, [...Object.keys(FILTER_KEYS), 'is']);
  return new FilterError(
    `Unknown filter key "${name}". Did you mean "${guess}"? To look for this text in the URL, put it in double quotes.`,
    { start, end: start + name.length },
  );
}

function resolveFlag({ operator, value, start, end }: WrittenTerm): Term {
  const flag = value.toLowerCase();
  const names = Object.keys(FILTER_FLAGS);
  if (!flag || (operator !== ':' && operator !== '=')) {
    throw new FilterError(`Write is: and then one of ${names.join(', ')}.`, { start, end });
  }
  if (isFlagName(flag)) return { type: 'flag', flag, start, end };
  throw new FilterError(`Unknown filter "is:${value}". Did you mean "is:${nearest(flag, names)}"?`, { start, end });
}

function resolveTest(key: KeyName, written: WrittenTerm): Test {
  const { kind, example } = FILTER_KEYS[key];
  const { operator, value, regexFlags } = written;
  const place = { start: written.valueStart, end: written.end };
  if (operator === '~') {
    if (kind !== 'text' && kind !== 'status') {
      throw new FilterError(`${key} is a number, so compare it, as in ${example}.`, written);
    }
    try {
      linearRegex(value, regexFlags);
    } catch (error) {
      throw new FilterError(messageOf(error), place);
    }
    return { op: 'matches', source: value, flags: regexFlags };
  }
  if (kind === 'text') {
    if (operator === ':' || operator === '=') return { op: operator === ':' ? 'contains' : 'equals', text: value };
    throw new FilterError(`${written.name} is text, so it takes ":", "=" or "~", as in ${example}.`, written);
  }
  if (kind === 'status' && (operator === ':' || operator === '=')) {
    if (/^\d(\dx|xx)$/i.test(value)) {
      return { op: 'between', low: Number(value.replace(/x/gi, '0')), high: Number(value.replace(/x/gi, '9')) };
    }
    if (operator === ':' && /^[\d*]+$/.test(value)) return { op: 'contains', text: value };
  }
  const [, digits, unit] = QUANTITY.exec(value.toLowerCase()) ?? [];
  const number = Number(digits) * (unit ? Number(UNITS[kind]?.[unit]) : 1);
  if (!Number.isFinite(number)) {
    throw new FilterError(`${key} takes ${WANTED[kind] ?? 'a number'}, as in ${example}, not "${value}".`, place);
  }
  // Rounding makes 1.1s equal to 1100ms, which a product of doubles is not.
  return { op: 'compare', comparison: operator === ':' ? '=' : operator, number: Number(number.toPrecision(15)) };
}
