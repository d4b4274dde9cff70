import type { SourceCount } from '../../../../src-shared/api/traffic.ts';
import { withoutApps } from '../../../../src-shared/source-counts.ts';
import { detached, integer, readColumns, type Scope, text } from '../query/columns.ts';
import { FAULT_SQL } from '../query/key-columns.ts';
import { ColumnCache } from './column-cache.ts';
import { withRoom } from './numbers.ts';

const COLUMNS = [
  integer('id'),
  text('client'),
  text('host'),
  text('app'),
  integer(`iif(deleted IS NULL, ${FAULT_SQL}, NULL)`),
] as const;

/** Counts exchanges by client, app and host. */
export class Sources extends ColumnCache {
  private readonly all: SourceCount[] = [];
  private readonly numbers = new Map<string, Map<string, number>>();
  /** What each slot was counted as: 0 for nothing, or twice its source's number from 1, plus 1 if it failed. */
  private counted = new Uint32Array(0);

  counts(byApp: boolean): SourceCount[] {
    const counts = this.all.filter(({ count }) => count > 0);
    return byApp ? counts : withoutApps(counts);
  }

  protected grow(count: number): void {
    this.counted = withRoom(this.counted, count);
  }

  protected read(scope: Scope): void {
    const [ids, clients, hosts, apps, failures] = readColumns(this.slotTable.source.db, COLUMNS, scope);
    this.each(ids, (slot, row) => {
      const failed = failures[row] ?? undefined;
      this.tally(slot, -1);
      this.counted[slot] =
        failed === undefined
          ? 0
          : 2 * this.numberOf(clients[row] ?? '', hosts[row] ?? '', apps[row] ?? undefined) + failed;
      this.tally(slot, 1);
    });
  }

  private numberOf(client: string, host: string, app: string | undefined): number {
    const sender = app ? `${client} ${app}` : client;
    const hosts = this.numbers.get(sender) ?? new Map<string, number>();
    let number = hosts.get(host);
    if (number === undefined) {
      const source = {
        client: detached(client),
        host: detached(host),
        ...(app && { app: detached(app) }),
        count: 0,
        failed: 0,
      };
      number = this.all.push(source);
      this.numbers.set(detached(sender), hosts.set(source.host, number));
    }
    return number;
  }

  private tally(slot: number, sign: 1 | -1): void {
    const code = this.counted[slot] ?? 0;
    const source = code > 0 && this.all[(code >>> 1) - 1];
    if (!source) return;
    source.count += sign;
    source.failed += sign * (code & 1);
  }
}
