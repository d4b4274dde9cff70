import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

/**
 * Each read of a socket makes a buffer. V8 would let 32 MB of dead ones pile up, and then often collect the whole heap,
 * which takes a third of a download's time. Collecting the young generation frees them in under a millisecond.
 */
const COLLECT_AFTER_BYTES = 8 * 1024 * 1024;
/** Smaller pieces come with so many objects that V8 collects often enough by itself. */
const LARGE_PIECE = 4096;

let collectYoung: (() => void) | undefined;
let passed = 0;

/** Sets V8 up for a long stream of traffic. It affects the whole process, so the library leaves it to the hosts. */
export function tuneHeap(): void {
  // After a burst in which exchanges wait, V8 would put all later ones in its old generation, which doubles memory.
  setFlagsFromString('--no-allocation-site-pretenuring');
  // On a computer with much memory, V8 would let that generation grow to four times what is alive.
  setFlagsFromString('--heap-growing-percent=100');
  setFlagsFromString('--expose-gc');
  const gc: ((options: { type: 'minor' }) => void) | undefined = runInNewContext('globalThis.gc');
  setFlagsFromString('--no-expose-gc');
  collectYoung = gc && (() => gc({ type: 'minor' }));
}

/** Counts a piece of a body that is passing through, whose buffer will soon be garbage. */
export function countPassingBytes(bytes: number): void {
  if (bytes < LARGE_PIECE) return;
  passed += bytes;
  if (passed < COLLECT_AFTER_BYTES || !collectYoung) return;
  passed = 0;
  setImmediate(collectYoung);
}
