const REDACTED = 'REDACTED';
const MAX_ECHOES = 100;

/** The values taken out of one exchange. */
export class Secrets {
  private readonly values = new Set<string>();
  private readonly echoes = new Set<string>();

  get count(): number {
    return this.values.size;
  }

  /** Gives what stands in the value's place. `minEcho` is how long it must be for copies of it to be hunted too. */
  remove(value: string, minEcho?: number): string {
    if (value === '' || value === REDACTED) return value;
    this.values.add(value);
    this.alias(value, minEcho);
    return REDACTED;
  }

  /** Notes a spelling under which a removed value may turn up again. */
  alias(value: string, minEcho = 8): void {
    // A plain word or number is likelier to be ordinary text than a copy.
    const distinct = value.length >= minEcho && !/^([a-z]{1,19}|\d{1,11})$/i.test(value);
    if (distinct && this.echoes.size < MAX_ECHOES) this.echoes.add(value);
  }

  /** Takes out copies of the removed values, such as those in a page that echoes the request. */
  withoutEchoes(text: string): string {
    const longestFirst = [...this.echoes].sort((a, b) => b.length - a.length);
    return longestFirst.reduce((rest, value) => rest.replaceAll(value, REDACTED), text);
  }
}
