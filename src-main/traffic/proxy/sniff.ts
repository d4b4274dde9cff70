import { WAITS } from '../../exchange/limits.ts';
import type { LiveConnection } from '../../exchange/live-connection.ts';
import { type Protocol, recognize } from './recognize.ts';

/** How long a few bytes that could still begin a request are held, in case they are another protocol's whole greeting. */
const DOUBT_MS = 300;

export interface Opening {
  /** `none` if the client left, or was sent away, without a word. */
  protocol: Protocol | { name: 'none' };
  /** What was read to find out. */
  taken: Buffer;
}

/**
 * Calls `passUnread` when something other than the client's bytes shows that a stream is to be relayed unread.
 * It returns a function that stops it.
 */
export type PassThroughTrigger = (passUnread: () => void) => () => void;

/** Reads from a client until its protocol is known, and leaves its socket paused. */
export function sniff(
  client: LiveConnection,
  early: readonly Buffer[],
  trigger?: PassThroughTrigger,
): Promise<Opening> {
  return new Promise((resolve) => {
    const { socket } = client;
    let taken: Buffer = Buffer.concat(early);
    let timer: NodeJS.Timeout | undefined;
    let stopLooking: (() => void) | undefined;
    let stopWatching: (() => void) | undefined;
    let decided = false;

    const decide = (protocol: Opening['protocol']): void => {
      decided = true;
      clearTimeout(timer);
      stopLooking?.();
      stopWatching?.();
      socket.off('data', onData).off('end', onEnd).pause();
      resolve({ protocol, taken });
    };
    const passUnread = (): void => decide({ name: 'other' });
    const onEnd = (): void => decide({ name: taken.length && !client.closed ? 'other' : 'none' });
    const consider = (): void => {
      const protocol = recognize(taken);
      if (protocol.name !== 'undecided') {
        decide(protocol);
        return;
      }
      clearTimeout(timer);
      timer = setTimeout(passUnread, protocol.expected ? WAITS.handshake : DOUBT_MS);
    };
    const onData = (bytes: Buffer): void => {
      taken = taken.length ? Buffer.concat([taken, bytes]) : bytes;
      consider();
    };

    if (taken.length) consider();
    else timer = setTimeout(() => client.destroy('tapline'), WAITS.idle);
    if (decided) return;
    if (client.peerEnded || client.closed) return onEnd();
    socket.on('data', onData).on('end', onEnd).resume();
    stopWatching = client.onClose(onEnd);
    stopLooking = trigger?.(passUnread);
  });
}
