/** An origin connection, as the exchanges on it show it. Times are epoch milliseconds. */
export interface Life {
  connection: number;
  clientConnection?: number;
  /** The exchange that paid for it, with when it began and ended. Absent if that one is not in the selection. */
  dial?: { id: number; begin: number; end: number; setupMs: number };
  /** When its last exchange ended. Infinite if one failed or never did, since it could serve no other then. */
  lastEnd: number;
}

/** No common server keeps an idle connection for less, so a later dial may well have been needed. */
const KEEP_ALIVE_MS = 5000;

export interface Succession {
  /** A connection that had done its last exchange when the next was dialled. */
  earlier: Life;
  dial: NonNullable<Life['dial']>;
}

/**
 * Pairs each dial with a connection that had lately been left for good, and no connection with two dials.
 * Connections that were in use at the same time are never paired.
 */
export function successions(lives: readonly Life[]): Succession[] {
  const dials = lives.flatMap(({ dial }) => dial ?? []).sort((a, b) => a.begin - b.begin);
  const left = lives.filter(({ lastEnd }) => lastEnd < Infinity).sort((a, b) => b.lastEnd - a.lastEnd);
  const idle: Life[] = [];
  const pairs: Succession[] = [];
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
