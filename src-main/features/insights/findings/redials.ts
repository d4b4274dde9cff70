/** An origin connection, as the exchanges on it show it. Times are epoch milliseconds. */
export interface ConnectionUse {
  connection: number;
  clientConnection?: number;
  /** The exchange that opened it, with when it began and ended. Absent if that one is not in the selection. */
  dial?: { id: number; begin: number; end: number; setupMs: number };
  /** When its last exchange ended. Infinite if one failed or never did, since it could serve no other then. */
  lastEnd: number;
}

/** No common server keeps an idle connection for less, so a later dial may well have been needed. */
const KEEP_ALIVE_MS = 5000;

export interface Redial {
  /** A connection that had done its last exchange when the next was dialled. */
  earlier: ConnectionUse;
  dial: NonNullable<ConnectionUse['dial']>;
}

/**
 * Pairs each dial with a connection that had just carried its last exchange, and no connection with two dials.
 * Connections that were in use at the same time are never paired.
 */
export function redials(connections: readonly ConnectionUse[]): Redial[] {
  const dials = connections.flatMap(({ dial }) => dial ?? []).sort((a, b) => a.begin - b.begin);
  const left = connections.filter(({ lastEnd }) => lastEnd < Infinity).sort((a, b) => b.lastEnd - a.lastEnd);
  const idle: ConnectionUse[] = [];
  const pairs: Redial[] = [];
  for (const dial of dials) {
    for (let next = left.at(-1); next && next.lastEnd < dial.begin; next = left.at(-1)) {
      idle.push(next);
      left.pop();
    }
    const earlier = idle.pop();
    if (earlier && dial.begin - earlier.lastEnd <= KEEP_ALIVE_MS) pairs.push({ earlier, dial });
  }
  return pairs;
}
