import { WAITS } from '../../exchange/limits.ts';
import type { LiveConnection } from '../../exchange/live-connection.ts';
import { type SocksOutcome, socks5Handshake } from '../../wire/socks5/handshake.ts';

/**
 * Plays a SOCKS5 handshake, of which `first` has been read, and leaves the socket paused. `rest` is what the client
 * sent after its request without waiting. Gives nothing if the client leaves or stalls.
 */
export function negotiateSocks5(
  client: LiveConnection,
  first: Buffer,
  isPassword?: (given: string) => boolean,
): Promise<(SocksOutcome & { rest: Buffer }) | undefined> {
  return new Promise((resolve) => {
    const { socket } = client;
    const steps = socks5Handshake((bytes) => socket.write(bytes), isPassword);
    let step = steps.next();
    let rest: Buffer = Buffer.alloc(0);
    let stopWatching: (() => void) | undefined;

    const finish = (outcome?: SocksOutcome): void => {
      clearTimeout(timer);
      stopWatching?.();
      socket.off('data', onData).off('end', giveUp).pause();
      resolve(outcome && { ...outcome, rest });
    };
    const giveUp = (): void => finish();
    const onData = (bytes: Buffer): void => {
      rest = Buffer.concat([rest, bytes]);
      while (!step.done && rest.length >= step.value) {
        const wanted = rest.subarray(0, step.value);
        rest = rest.subarray(step.value);
        step = steps.next(wanted);
      }
      if (step.done) finish(step.value);
    };
    const timer = setTimeout(giveUp, WAITS.handshake);

    onData(first);
    if (step.done) return;
    if (client.peerEnded) return giveUp();
    socket.on('data', onData).on('end', giveUp).resume();
    stopWatching = client.onClose(giveUp);
  });
}
