import type { Scope } from '../query/columns.ts';
import { type Criteria, Matcher } from '../query/matcher.ts';
import type { Ledger } from './ledger.ts';
import { withRoom } from './numbers.ts';
import { Track } from './track.ts';

/** Which slots meet some criteria. */
export class Matches extends Track {
  holds = new Uint8Array(0);
  private readonly matcher: Matcher;

  constructor(ledger: Ledger, criteria: Criteria) {
    super(ledger);
    this.matcher = new Matcher(ledger.source, criteria);
    this.stride = this.matcher.stride;
  }

  protected grow(count: number): void {
    this.holds = withRoom(this.holds, count);
  }

  protected read(scope: Scope): void {
    const found = this.matcher.match(scope);
    if ('ids' in scope) this.set(scope.ids, 0);
    this.set(found, 1);
  }

  private set(ids: readonly number[], value: 0 | 1): void {
    this.each(ids, (slot) => {
      this.holds[slot] = value;
    });
  }
}
