import { type ByteString, readable } from '../model/index.ts';
import { UserError } from '../user-error.ts';
import { BY_LETTER, SWITCHES, TAKE_VALUE } from './options.ts';

export interface CurlOption {
  /** The long name without its dashes. A bare URL is `url`. One that curl lacks is `unknown`, spelled in `value`. */
  name: string;
  /** Empty for a switch. */
  value: ByteString;
  /** False for the `--no-` form of a switch. */
  on: boolean;
}

function complete(typed: string): string | undefined {
  if (TAKE_VALUE.has(typed) || SWITCHES.has(typed)) return typed;
  const matches = [...TAKE_VALUE, ...SWITCHES].filter((name) => name.startsWith(typed));
  return matches.length === 1 ? matches[0] : undefined;
}

/** Reads curl's arguments as curl does. There is one list for each stretch between `--next`s. */
export function parseArguments(args: readonly ByteString[]): CurlOption[][] {
  const groups: CurlOption[][] = [[]];
  const rest = args.values();

  /** Says whether the option took a value. */
  function add(long: string | undefined, spelled: string, attached?: ByteString): boolean {
    const on = !long?.startsWith('no-');
    const name = long && complete(on ? long : long.slice(3));
    const takesValue = name !== undefined && TAKE_VALUE.has(name);
    const value = takesValue ? (attached ?? rest.next().value) : '';
    if (value === undefined) throw new UserError(`${readable(spelled)} needs a value.`, 'usage');
    if (name === 'next') groups.push([]);
    else groups.at(-1)?.push(name ? { name, value, on } : { name: 'unknown', value: spelled, on });
    return takesValue;
  }

  let onlyUrls = false;
  for (const word of rest) {
    if (onlyUrls || !/^-./s.test(word)) add('url', word, word);
    else if (word === '--') onlyUrls = true;
    else if (word.startsWith('--')) {
      const [, long = '', attached] = /^--([^=]*)(?:=(.*))?$/s.exec(word) ?? [];
      add(long, `--${long}`, attached);
    } else {
      for (let at = 1; at < word.length; at++) {
        if (add(BY_LETTER.get(word[at]), `-${word[at]}`, word.slice(at + 1) || undefined)) break;
      }
    }
  }
  return groups.filter((group) => group.length > 0);
}

/** A command's options, which remembers those that were never asked for. */
export class Options {
  readonly #asked = new Set<CurlOption>();

  constructor(private readonly options: readonly CurlOption[]) {}

  get unused(): CurlOption[] {
    return this.options.filter((option) => !this.#asked.has(option));
  }

  /** In the order that they were written. */
  all(...names: string[]): CurlOption[] {
    const found = this.options.filter(({ name }) => names.includes(name));
    for (const option of found) this.#asked.add(option);
    return found;
  }

  last(...names: string[]): CurlOption | undefined {
    return this.all(...names).at(-1);
  }

  text(name: string): string | undefined {
    const option = this.last(name);
    return option && readable(option.value);
  }

  isOn(...names: string[]): boolean {
    return this.last(...names)?.on ?? false;
  }

  number(name: string): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    if (!/^-?(?:\d+\.?\d*|\.\d+)$/.test(text)) throw new UserError(`--${name} needs a number, not "${text}".`, 'usage');
    return Number(text);
  }

  /** Puts an option back among the unused. */
  leave(option: CurlOption): void {
    this.#asked.delete(option);
  }
}
