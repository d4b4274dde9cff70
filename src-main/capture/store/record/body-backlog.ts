const MB = 1024 * 1024;
/** Past this many waiting bytes, the largest body under way is cut. */
const FIRST_CUT = 64 * MB;
/** The room that each cut is given to take effect before the next body is cut. */
const STEP = 4 * MB;
/** Past this, every large body is cut. */
const LAST_CUT = 96 * MB;
/** Bodies and messages up to this size are never chosen, and have room of their own. */
const SMALL = 256 * 1024;
const SMALL_ROOM = 112 * MB;

/** A body that is being recorded. */
export interface OpenBody {
  /** Its `Content-Length`, or else its size so far. */
  readonly size: number;
  readonly stored: number;
  readonly ended: boolean;
  cut(): void;
}

/** Of two bodies of one size, cutting the one with more still to come saves more. */
const isLarger = (body: OpenBody, other?: OpenBody): boolean =>
  !other || (body.size - other.size || other.stored - body.stored) > 0;

/** Bounds the bytes that wait for the disk, by cutting as few bodies as it can, largest first. */
export class BodyBacklog {
  private bytes = 0;
  private limit = FIRST_CUT;
  /** The large bodies that have added to the backlog since it was last empty. */
  private readonly large = new Set<OpenBody>();

  /** Says whether more bytes of a body, or with no `body` a message, can wait. It may cut another body instead. */
  add(bytes: number, body?: OpenBody): boolean {
    if ((body?.size ?? bytes) <= SMALL) {
      if (this.bytes > SMALL_ROOM) return false;
    } else {
      if (body) this.large.add(body);
      if (this.bytes > LAST_CUT || (this.bytes > this.limit && !this.cutLargest(body))) return false;
    }
    this.bytes += bytes;
    return true;
  }

  /** Says that bytes have been written, or given up on. */
  remove(bytes: number): void {
    this.bytes -= bytes;
    this.limit = Math.min(this.limit, Math.max(FIRST_CUT, this.bytes + STEP));
    if (this.bytes === 0) this.large.clear();
    for (const body of this.large) if (body.ended) this.large.delete(body);
  }

  /** Gives false if the largest is the one that asks, which its caller then cuts. */
  private cutLargest(asking: OpenBody | undefined): boolean {
    let largest = asking;
    for (const body of this.large) if (!body.ended && isLarger(body, largest)) largest = body;
    this.limit += STEP;
    if (largest === asking) return false;
    largest?.cut();
    return true;
  }
}
