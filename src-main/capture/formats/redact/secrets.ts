import { formatCount } from '../../../../src-shared/quantities.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { unescaped } from '../../values/encodings.ts';
import { isDate, isRandom, isUrl } from '../../values/shapes.ts';
import { ValueSet } from '../../values/value-set.ts';

export const REDACTED = 'REDACTED';
const PLACEHOLDER = /^REDACTED(?:-\w+)?$/;
const MAX_SECRETS = 500_000;
/** A word, a small number, a host name or a media type is likelier to be ordinary text than a copy. */
const ORDINARY =
  /^(?:[A-Z]?[a-z]{1,11}|[A-Z]{1,11}|\d{1,11}|(?:[a-z\d-]+\.)+(?:[a-z]{2,5}|\d{1,3})|(?:application|text)\/[\w.+-]+|authorization(?:_code)?|authentication|(?:access|refresh|id)_token|same-origin)$/;

/** The secrets of a capture, each of which is removed wherever else it turns up. */
export class KnownSecrets {
  readonly values = new ValueSet();
  /** By a secret's number: the one exchange that holds it or, negated, its rank among those that several hold. */
  readonly #holders: number[] = [];
  #shared = 0;

  add(value: string): number | undefined {
    if (this.values.size < MAX_SECRETS) return this.values.add(value);
    throw new UserError(
      `Redaction can follow up to ${formatCount(MAX_SECRETS, 'secret')}. Export a part of the capture as .tapline, and redact that.`,
      'too-large',
    );
  }

  /** Notes that an exchange holds a secret. */
  note(number: number, exchange: number): void {
    const holder = this.#holders[number] ?? exchange;
    this.#holders[number] = holder === exchange || holder < 0 ? holder : -++this.#shared;
  }

  /** A secret that several exchanges hold is numbered, so that a reader can still follow it. */
  placeholder(number: number): string {
    const holder = this.#holders[number] ?? 0;
    return holder < 0 ? `${REDACTED}-${-holder}` : REDACTED;
  }
}

/** The values taken out of one exchange. */
export class Secrets {
  private readonly removed = new Set<string | number>();

  /** `exchange` is the exchange's id while the secrets are being gathered. Without it, placeholders stay as they are. */
  constructor(
    private readonly known: KnownSecrets,
    private readonly exchange?: number,
  ) {}

  get count(): number {
    return this.removed.size;
  }

  /** Gives what stands in the value's place. If it is `doubtful`, copies of it are removed only where it is random. */
  remove(value: string, doubtful = false): string {
    if (value === '' || PLACEHOLDER.test(value)) return value;
    const number = this.alias(value, doubtful);
    if (number) return this.placeholder(number);
    this.removed.add(value);
    return REDACTED;
  }

  /** Notes a form in which a removed value may turn up again. */
  alias(value: string, doubtful = false): number | undefined {
    const plain = unescaped(value).replace(/^"(.*)"$/, '$1');
    const isOrdinary = ORDINARY.test(plain) || isDate(plain) || isUrl(plain) || plain.includes(REDACTED);
    return isOrdinary || (doubtful && !isRandom(plain)) ? this.known.values.numberOf(plain) : this.known.add(plain);
  }

  /** Takes out every copy of a known secret, in any encoding. */
  withoutCopies(text: string): string {
    let [result, copied] = ['', 0];
    for (const { start, end, number } of this.known.values.find(text)) {
      const isJsonNumber =
        /^\d+$/.test(text.slice(start, end)) && /": ?$/.test(text.slice(Math.max(0, start - 3), start));
      result += text.slice(copied, start) + (isJsonNumber ? `"${this.placeholder(number)}"` : this.placeholder(number));
      copied = end;
    }
    return result + text.slice(copied);
  }

  private placeholder(number: number): string {
    this.removed.add(number);
    if (this.exchange !== undefined) this.known.note(number, this.exchange);
    return this.known.placeholder(number);
  }
}
