import { now } from '../../base/clock.ts';
import type { Http2Session } from '../../wire/http2/session.ts';

/**
 * One connection's share of a turn of the event loop. A single read can hold thousands of requests, and a close can
 * end as many, so without these one peer could keep every other waiting for a second. Beginning an exchange costs
 * many times what reading its frame does, so reading runs ahead, and finds a flood before most of it has begun.
 */
const [FRAMES_PER_TURN, JOBS_PER_TURN, JOBS_WHILE_READING] = [512, 100, 10];
/** Reading also stops after this long, since a few DATA frames can hold a great many events or WebSocket messages. */
const READ_MS_PER_TURN = 5;

let turn = 0;
let counting = false;

function nextTurn(): void {
  turn++;
  counting = false;
}

/** A number that changes once the event loop has read every ready socket. */
function currentTurn(): number {
  if (!counting) setImmediate(nextTurn);
  counting = true;
  return turn;
}

/** Runs jobs in order: at once while this turn's share lasts, and otherwise in later turns. */
export class PacedJobs {
  #jobs: (() => void)[] = [];
  #next = 0;
  #turn = -1;
  #left = 0;

  /** `reading` says whether the connection has frames that wait for their turn. */
  constructor(private readonly reading: () => boolean) {}

  /** Whether a job would have to wait for a later turn, if this many were added before it. */
  crowded(ahead: number): boolean {
    return this.#jobs.length - this.#next + ahead >= JOBS_PER_TURN;
  }

  add(job: () => void): void {
    if (this.#jobs.push(job) === 1) this.#run();
  }

  /** Calls back once the jobs so far have run, and the promises that they settled have been heard. */
  after(then: () => void): void {
    if (this.#jobs.length === 0) then();
    else this.add(() => setImmediate(then));
  }

  #run(): void {
    if (this.#turn !== currentTurn()) this.#left = this.reading() ? JOBS_WHILE_READING : JOBS_PER_TURN;
    this.#turn = turn;
    try {
      for (; this.#left > 0 && this.#next < this.#jobs.length; this.#left--) this.#jobs[this.#next++]?.();
    } finally {
      if (this.#next * 2 >= this.#jobs.length) {
        this.#jobs = this.#jobs.slice(this.#next);
        this.#next = 0;
      }
      if (this.#jobs.length > 0) setImmediate(() => this.#run());
    }
  }
}

/** Gives a session its peer's bytes: at once while this turn's share lasts, and otherwise in later turns. */
export class PacedInput {
  /** How many bytes wait. */
  size = 0;
  readonly #backlog: Buffer[] = [];
  #turn = -1;
  #spentMs = 0;
  #waiting: (() => void)[] = [];

  /** `onRead` follows each piece that the session has taken. */
  constructor(
    private readonly session: Http2Session,
    private readonly onRead: () => void,
  ) {}

  push(bytes: Buffer): void {
    this.size += bytes.length;
    if (this.#backlog.push(bytes) === 1) this.#read();
  }

  /** Calls back once nothing waits, and the promises that the last frames settled have been heard. */
  after(then: () => void): void {
    if (this.#backlog.length === 0) then();
    else this.#waiting.push(then);
  }

  /** Drops what waits. */
  clear(): void {
    this.#backlog.length = this.size = 0;
  }

  #read(): void {
    const { session } = this;
    const backlog = this.#backlog;
    if (this.#turn !== currentTurn()) {
      this.#turn = turn;
      this.#spentMs = 0;
      session.framesLeft = FRAMES_PER_TURN;
    }
    for (let bytes = backlog[0]; bytes && session.framesLeft > 0; bytes = backlog[0]) {
      const began = now();
      const taken = session.receive(bytes);
      this.#spentMs += now() - began;
      if (this.#spentMs > READ_MS_PER_TURN) session.framesLeft = 0;
      if (backlog.length === 0) break;
      this.size -= taken;
      if (taken < bytes.length) backlog[0] = bytes.subarray(taken);
      else backlog.shift();
      this.onRead();
    }
    if (backlog.length > 0) setImmediate(() => this.#read());
    else if (this.#waiting.length > 0) for (const then of this.#waiting.splice(0)) setImmediate(then);
  }
}
