import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type Server } from 'node:https';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import type { Core } from '../../base/core/core.ts';
import { withReader } from '../../capture/store/capture-reader.ts';
import { type Engine, startEngine } from '../../engine/engine.ts';
import { createCa } from '../../net/ca/ca.ts';
import { Client } from '../library/client/client.ts';

/**
 * One HTTPS request through a temporary engine, into a capture and back out. The origin's certificate comes from the
 * installation's own CA, which tests that CA without copying its key.
 */
export class TrialRun {
  readonly #text = randomUUID();
  #engine: Engine | undefined;
  #origin: Server | undefined;

  constructor(private readonly folder: string) {}

  get #started(): { engine: Engine; origin: Server } {
    if (!this.#engine || !this.#origin) throw new Error('The engine has not started.');
    return { engine: this.#engine, origin: this.#origin };
  }

  async start(core: Core): Promise<string> {
    const ca = await createCa(core);
    this.#origin = createServer({ SNICallback: (host, done) => done(null, ca.contextFor(host)) }, (_, reply) =>
      reply.end(this.#text),
    );
    await once(this.#origin.listen(0, '127.0.0.1'), 'listening');
    const capture = join(this.folder, 'trial.tapline');
    this.#engine = await startEngine({ dataDir: this.folder, port: 0, trust: [ca.path], upstream: 'DIRECT', capture });
    return 'It starts, with its workers and SQLite.';
  }

  async request(): Promise<string> {
    const { engine, origin } = this.#started;
    const { url } = await engine.call('proxy.state');
    const client = new Client({ proxy: url, trust: [engine.ca.path] });
    try {
      const response = await client.get(`https://localhost:${(origin.address() as AddressInfo).port}/`);
      const text = await response.text();
      if (text !== this.#text) throw new Error(`The proxy answered ${response.status}: ${text.slice(0, 300)}`);
      return 'A request was decrypted and relayed, and its certificates were accepted.';
    } finally {
      await client.close();
    }
  }

  async readBack(): Promise<string> {
    await this.#started.engine.close();
    const stored = withReader(join(this.folder, 'trial.tapline'), (reader) =>
      [...reader.exchanges()].map(({ id }) => Buffer.concat([...reader.body(id, 'response')]).toString()),
    );
    if (!stored.includes(this.#text)) throw new Error('The request is not in the capture that was written.');
    return 'The request was saved, and read back whole.';
  }

  async close(): Promise<void> {
    this.#origin?.close().closeAllConnections();
    await this.#engine?.close().catch(() => {});
  }
}
