import { once } from 'node:events';
import { type ClientHttp2Session, connect as connectHttp2 } from 'node:http2';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect as connectTls, createSecureContext, type SecureContext, type TLSSocket } from 'node:tls';
import { countPassingBytes, tuneHeap } from '../../src-main/base/heap.ts';
import { FILES } from './nginx.ts';

// Or collecting the load's own buffers would take longer than any proxy does to pass a download.
tuneHeap();

export const CONCURRENCY = 32;
/** Chromium's windows for a stream and for the connection. With the default 64 KB, a download would time only round trips. */
const WINDOWS = { stream: 6 * 1024 ** 2, connection: 15 * 1024 ** 2 };

/** A way to the origin: through the proxy on `port`, or direct. */
export interface Route {
  port?: number;
  ca: string;
}

/** Sends requests for as long as `more` says, and resolves when all have been answered. */
export type Workload = (more: () => boolean) => Promise<void>;

/** An HTTPS client that is as light as can be, since it shares the machine. It checks and counts every reply. */
export class Load {
  /** Requests answered so far. */
  sent = 0;
  readonly #context: SecureContext;

  constructor(
    private readonly route: Route,
    private readonly origin: number,
  ) {
    this.#context = createSecureContext({ ca: route.ca, ecdhCurve: 'X25519' });
  }

  readonly keptAlive: Workload = (more) =>
    together(CONCURRENCY, async () => {
      const socket = await this.#open('http/1.1');
      // A connection that is closed unused would be recorded as a refused certificate.
      do await this.#get(socket, 'small');
      while (more());
      socket.end();
    });

  readonly newConnections: Workload = (more) =>
    together(CONCURRENCY, async () => {
      while (more()) {
        const socket = await this.#open('http/1.1');
        await this.#get(socket, 'small');
        socket.end();
      }
    });

  readonly multiplexed: Workload = async (more) => {
    const session = await this.#session();
    await together(CONCURRENCY, async () => {
      do await this.#stream(session, 'small');
      while (more());
    });
    session.close();
  };

  /** Downloads a file over HTTP/2, and gives the speed in MB/s. */
  async downloadHttp2(file: keyof typeof FILES): Promise<number> {
    const session = await this.#session();
    const began = performance.now();
    await this.#stream(session, file);
    session.close();
    return FILES[file] / 1024 ** 2 / ((performance.now() - began) / 1000);
  }

  /** Downloads a file, and gives the speed in MB/s. A `limit` in MB/s makes it a slow reader. */
  async download(file: keyof typeof FILES, limit?: number): Promise<number> {
    const socket = await this.#open('http/1.1');
    const began = performance.now();
    let received = 0;
    if (limit) {
      socket.on('data', ({ length }: Buffer) => {
        received += length;
        const ahead = (received / 1024 ** 2 / limit) * 1000 - (performance.now() - began);
        if (ahead > 20 && !socket.isPaused()) void sleep(ahead, socket.pause()).then(() => socket.resume());
      });
    }
    await this.#get(socket, file);
    socket.end();
    return FILES[file] / 1024 ** 2 / ((performance.now() - began) / 1000);
  }

  /** The time of each of `count` requests made one after another, in rising order. */
  async latencies(count: number): Promise<number[]> {
    const socket = await this.#open('http/1.1');
    const times: number[] = [];
    while (times.length < count) {
      const began = performance.now();
      await this.#get(socket, 'small');
      times.push(performance.now() - began);
    }
    socket.end();
    return times.sort((a, b) => a - b);
  }

  async #session(): Promise<ClientHttp2Session> {
    const socket = await this.#open('h2');
    const settings = { initialWindowSize: WINDOWS.stream };
    const session = connectHttp2(`https://localhost:${this.origin}`, { createConnection: () => socket, settings });
    session.on('error', () => {}).setLocalWindowSize(WINDOWS.connection);
    return session;
  }

  async #stream(session: ClientHttp2Session, file: keyof typeof FILES): Promise<void> {
    let size = 0;
    const stream = session.request({ ':path': `/${file}`, 'user-agent': 'bench', accept: '*/*' });
    stream.on('data', (bytes: Buffer) => {
      size += bytes.length;
      countPassingBytes(bytes.length);
    });
    await new Promise((done, fail) => stream.on('end', done).on('error', fail));
    if (size !== FILES[file]) throw new Error(`A reply had ${size} bytes.`);
    this.sent++;
  }

  async #open(protocol: string): Promise<TLSSocket> {
    const tcp = connect({ port: this.route.port ?? this.origin, host: '127.0.0.1', noDelay: true });
    if (this.route.port) {
      tcp.write(`CONNECT localhost:${this.origin} HTTP/1.1\r\nHost: localhost:${this.origin}\r\n\r\n`);
      await once(tcp, 'data');
    } else await once(tcp, 'connect');
    const socket = connectTls({
      socket: tcp,
      servername: 'localhost',
      secureContext: this.#context,
      ALPNProtocols: [protocol],
    });
    await once(socket, 'secureConnect');
    // A reset after the last reply is of no interest, and one before it fails the request.
    return socket.on('error', () => {});
  }

  #get(socket: TLSSocket, file: keyof typeof FILES): Promise<void> {
    return new Promise((done, fail) => {
      let head = '';
      let due: number | undefined;
      const onClose = (): void => fail(new Error('A connection closed before its reply was complete.'));
      const onData = (bytes: Buffer): void => {
        if (due === undefined) {
          head += bytes.toString('latin1');
          const end = head.indexOf('\r\n\r\n');
          if (end >= 0 && !head.startsWith('HTTP/1.1 200')) fail(new Error(`A request was answered with ${head}`));
          if (end >= 0) due = FILES[file] - (head.length - end - 4);
        } else {
          due -= bytes.length;
          countPassingBytes(bytes.length);
        }
        if (due !== 0) return;
        this.sent++;
        socket.off('data', onData).off('close', onClose);
        done();
      };
      socket.on('data', onData).on('close', onClose);
      socket.write(
        `GET /${file} HTTP/1.1\r\nHost: localhost:${this.origin}\r\nUser-Agent: bench\r\nAccept: */*\r\nConnection: keep-alive\r\n\r\n`,
      );
    });
  }
}

async function together(count: number, run: () => Promise<void>): Promise<void> {
  await Promise.all(Array.from({ length: count }, run));
}

/** Requests a second, over a run of about `seconds`. */
export async function rate(load: Load, workload: Workload, seconds: number): Promise<number> {
  const [before, began] = [load.sent, performance.now()];
  await workload(() => performance.now() - began < seconds * 1000);
  return (load.sent - before) / ((performance.now() - began) / 1000);
}
