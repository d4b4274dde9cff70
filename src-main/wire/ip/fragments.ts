import type { IpPacket } from './packet.ts';

export const FRAGMENTS = { datagrams: 32, pieces: 64, lastMs: 10_000 };
const MAX_PAYLOAD = 65_535;

interface Unfinished {
  pieces: Map<number, Buffer>;
  held: number;
  /** Known once the last piece has come. */
  length?: number;
  at: number;
}

/** Puts one sender's fragmented packets together, within `FRAGMENTS`. */
export class Reassembly {
  readonly #unfinished = new Map<string, Unfinished>();

  /** Gives the whole packet, if this was one or has completed one. */
  add(packet: IpPacket, now: number): IpPacket | undefined {
    const { fragment, payload } = packet;
    if (!fragment) return packet;
    const key = `${packet.destination.toString('hex')} ${packet.protocol} ${fragment.id}`;
    let datagram = this.#unfinished.get(key);
    if (!datagram || now - datagram.at > FRAGMENTS.lastMs) datagram = { pieces: new Map(), held: 0, at: now };
    const { pieces } = datagram;
    const { offset } = fragment;
    const end = offset + payload.length;
    if (pieces.get(offset)?.equals(payload)) return undefined;

    this.#unfinished.delete(key);
    // Pieces that overlap could be read in two ways, so the whole datagram is dropped (RFC 5722).
    const overlaps = [...pieces].some(([start, piece]) => start < end && offset < start + piece.length);
    if (overlaps || !payload.length || end > MAX_PAYLOAD || pieces.size >= FRAGMENTS.pieces) return undefined;
    pieces.set(offset, payload);
    datagram.held += payload.length;
    if (!fragment.more) datagram.length = end;
    const { held, length } = datagram;
    if (length !== undefined && [...pieces.keys()].some((start) => start >= length)) return undefined;
    if (held === length) {
      const ordered = [...pieces].sort(([a], [b]) => a - b).map(([, piece]) => piece);
      return { ...packet, payload: Buffer.concat(ordered), fragment: undefined };
    }
    if (this.#unfinished.size >= FRAGMENTS.datagrams)
      this.#unfinished.delete(this.#unfinished.keys().next().value ?? '');
    this.#unfinished.set(key, datagram);
    return undefined;
  }
}
