import { createHash } from 'node:crypto';
import { now } from '../../base/clock.ts';

const MAX_ADDRESSES = 8192;
/** A connection that comes later than this did not wait for the lookup. */
const FOLLOWS_MS = 5000;

/** A lookup that a device made. One is shared by all the addresses that it gave. */
export interface Resolution {
  name: string;
  /** Its address stands in for the name, and leads nowhere by itself. */
  standIn?: boolean;
  /** On the monotonic clock, until a connection has taken it. */
  time?: { began: number; ended: number };
}

/** Which name each address was last given to one device for. */
export class Names {
  readonly #byAddress = new Map<string, Resolution>();

  get(address: string): Resolution | undefined {
    return this.#byAddress.get(address);
  }

  set(address: string, resolution: Resolution): void {
    const known = this.#byAddress;
    if (!known.delete(address) && known.size >= MAX_ADDRESSES) known.delete(known.keys().next().value ?? '');
    known.set(address, resolution);
  }

  /** An address in 198.18.0.0/15 for a name. It is made from the name, so that it is the same after a restart. */
  standInFor(name: string): string {
    for (let number = createHash('sha256').update(name).digest().readUInt32BE(0); ; number++) {
      const address = `198.${18 + ((number >>> 16) & 1)}.${(number >>> 8) & 255}.${((number & 255) % 254) + 1}`;
      if ((this.get(address)?.name ?? name) === name) return address;
    }
  }
}

/** The time of a lookup, for the first connection that follows it. */
export function takeTime(resolution: Resolution | undefined): Resolution['time'] {
  const time = resolution?.time;
  if (resolution) resolution.time = undefined;
  return time && now() - time.ended < FOLLOWS_MS ? time : undefined;
}
