import { WAITS } from '../../exchange/limits.ts';
import type { LiveConnection } from '../../exchange/live-connection.ts';
import type { Destination } from '../../exchange/request.ts';
import { Dial } from '../../net/origins/dial.ts';
import type { Dialer, DialOptions } from '../../net/origins/dialer.ts';
import type { OriginPool } from '../../net/origins/pool.ts';
import type { PassThroughTrigger } from './sniff.ts';

const SETTINGS_FRAME = Buffer.from([4, 0, 0, 0, 0, 0]);

/** A response before any request, such as a 408 for an idle connection. It is not passed on. */
const isUnaskedResponse = (bytes: Buffer): boolean => bytes.toString('latin1', 0, 7) === 'HTTP/1.';
/** An HTTP/2 server may greet first. */
const isSettings = (bytes: Buffer): boolean => bytes.subarray(3, 9).equals(SETTINGS_FRAME);

/** The origin connection of a tunnel, dialled before any request so that the client can be shown what the origin does. */
export class EarlyDial {
  #dial: Dial | undefined;
  #options: DialOptions;
  #pool: OriginPool | undefined;

  constructor(
    private readonly dialer: Dialer,
    client: LiveConnection,
    public destination: Destination,
    { dial, lookup }: Pick<DialOptions, 'lookup'> & { dial?: Dial } = {},
  ) {
    this.#dial = dial;
    this.#options = { alpn: [], tunnel: true, lookup };
    client.onClose(() => this.#pool || this.#dial?.connection.destroy('client'));
  }

  get dial(): Dial | undefined {
    return this.#dial;
  }

  start(): Dial {
    if (!this.#dial) {
      this.#dial = new Dial(this.dialer, this.destination, this.#options);
      if (this.destination.scheme === 'https') this.#dial.secure(this.destination, this.#options);
      this.#pool?.offer(this.destination, this.#dial);
    }
    return this.#dial;
  }

  /** The client began TLS, so the origin is spoken to in TLS as well. */
  secure(destination: Destination, options: DialOptions): void {
    this.destination = destination;
    this.#options = options;
    // An origin that closed while the client's hello was awaited is dialled again.
    if (this.#dial && !this.#dial.error && !this.#dial.connection.open) {
      this.#dial.connection.destroy('origin');
      this.#dial = undefined;
      this.start();
    } else this.#dial?.secure(destination, options);
  }

  /** Gives the connection, now or once it is dialled, to the pool that requests will use. */
  giveTo(pool: OriginPool): OriginPool {
    this.#pool = pool;
    if (this.#dial) pool.offer(this.destination, this.#dial);
    return pool;
  }

  /** Passes on the half-close of a client that sent nothing, and says whether the origin has something for it. */
  async speaksAfterEnd(): Promise<boolean> {
    const dial = this.#dial;
    await dial?.settled;
    if (!dial?.connection.open) return false;
    const { connection } = dial;
    const { socket, record } = connection;
    return new Promise((resolve) => {
      const decide = (speaks: boolean): void => {
        clearTimeout(timer);
        stopWatching();
        socket.off('data', onData).off('end', onEnd);
        if (!speaks) record.closedBy = 'client';
        resolve(speaks);
      };
      const onEnd = (): void => decide(false);
      const onData = (bytes: Buffer): void => {
        const speaks = !isUnaskedResponse(bytes) && !isSettings(bytes);
        decide(speaks);
        if (speaks) socket.pause().unshift(bytes);
      };
      const timer = setTimeout(onEnd, WAITS.halfClosed);
      const stopWatching = connection.onClose(onEnd);
      socket.on('data', onData).on('end', onEnd).resume().end();
    });
  }

  /**
   * While the client is silent: dials after all, and passes the stream on if the origin speaks first or cannot be
   * reached. `patient` is for a client that announced HTTP, whose request will be told of a failure.
   */
  trigger(patient: boolean): PassThroughTrigger {
    return (passUnread) => {
      let stopListening: (() => void) | undefined;
      let stopped = false;
      let silent = false;
      const giveUpIfLost = (): void => {
        if (silent && !patient && !stopped && this.#dial && !this.#dial.pending && !this.#dial.connection.open)
          passUnread();
      };
      const listen = async ({ settled, connection }: Dial): Promise<void> => {
        await settled;
        if (stopped || !connection.open || connection.record.tls?.alpn === 'h2') return giveUpIfLost();
        const { socket } = connection;
        const onData = (bytes: Buffer): void => {
          if (isUnaskedResponse(bytes)) {
            connection.destroy('origin');
            return;
          }
          socket.off('data', onData).pause().unshift(bytes);
          if (!isSettings(bytes)) passUnread();
        };
        socket.on('data', onData).on('end', giveUpIfLost).on('close', giveUpIfLost);
        stopListening = () => socket.off('data', onData).off('end', giveUpIfLost).off('close', giveUpIfLost).pause();
      };
      const timer = setTimeout(() => {
        silent = true;
        if (this.#dial) giveUpIfLost();
        else if (!patient) void listen(this.start());
      }, WAITS.silence);
      if (this.#dial) void listen(this.#dial);
      return () => {
        stopped = true;
        clearTimeout(timer);
        stopListening?.();
      };
    };
  }
}
