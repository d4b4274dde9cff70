const MB = 1024 * 1024;
/** How many bytes may wait before a large body is cut: one that is alone, and the largest of several. */
const ROOM = { alone: 64 * MB, several: 96 * MB };
/** Bodies and messages up to this size are never chosen, and have room of their own. */
const SMALL = 256 * 1024;
const SMALL_ROOM = 112 * MB;

/** A body that is being recorded. */
export interface OpenBody {
  /** Its `Content-Length`, or else its size so far. */
  readonly size: number;
  readonly stored: number;
  readonly ended: boolean;
  /** Whether it has been cut, and may still have bytes waiting. */
  readonly wasCut: boolean;
  cut(): void;
  /** Gives up what waits of it from this offset on, and says how many bytes that was. */
  giveUp(from: number): number;
}

/** Of two bodies of one size, cutting the one with more still to come saves more. */
const isLarger = (body: OpenBody, other?: OpenBody): boolean =>
  !other || (body.size - other.size || other.stored - body.stored) > 0;

/** Bounds the bytes that wait for the disk, by cutting as few bodies as it can, largest first. */
export class BodyBacklog {
  private bytes = 0;
  private room = ROOM.alone;
  /** The large bodies that have added to the backlog since it was last empty. */
  private readonly large = new Set<OpenBody>();

  /** Says whether more bytes of a body, or with no `body` a message, can wait. It may cut another body instead. */
  add(bytes: number, body?: OpenBody): boolean {
    if ((body?.size ?? bytes) <= SMALL) {
      if (this.bytes > SMALL_ROOM) return false;
    } else {
      if (body) this.large.add(body);
      if (this.large.size > 1) this.room = ROOM.several;
      while (this.bytes > this.room) if (!this.makeRoom(body)) return false;
    }
    this.bytes += bytes;
    return true;
  }

  /** Says that bytes have been written, or given up on. */
  remove(bytes: number): void {
    this.bytes -= bytes;
    for (const body of this.large) if (this.bytes === 0 || (body.ended && !body.wasCut)) this.large.delete(body);
    if (this.bytes === 0) this.room = ROOM.alone;
  }

  /**
   * Frees what waits of a body that was cut, or else cuts the largest. Gives false if that is the one that asks, which
   * its caller then cuts.
   */
  private makeRoom(asking: OpenBody | undefined): boolean {
    let largest = asking;
    for (const body of this.large) {
      if (body.wasCut) {
        this.large.delete(body);
        this.bytes -= body.giveUp(SMALL);
        return true;
      }
      if (!body.ended && isLarger(body, largest)) largest = body;
    }
    if (largest === asking) return false;
    largest?.cut();
    return true;
  }
}
