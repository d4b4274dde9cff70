import { mkdtempSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { UserError } from '../../../../src-shared/user-error.ts';
import type { EngineOptions } from '../../../base/core/options.ts';
import { type Engine, startEngine } from '../../../engine/engine.ts';
import { proxiedEnvironment } from '../../../features/devices/terminal/variables.ts';
import { readRuleFile } from '../../../features/rules/rule-file.ts';
import { Mocks } from './mocks.ts';

export interface MockProxyOptions
  extends Partial<Pick<EngineOptions, 'port' | 'dataDir' | 'capture' | 'trust' | 'insecure' | 'upstream' | 'lookup'>> {
  /** Refuses requests that no mock answers. Without it they go to their origins. On by default. */
  strict?: boolean;
  /** A rules file to begin with. Its rules come after the mocks, and outlast `reset`. */
  rules?: string;
}

/** Mocks behind a real proxy, for any program that can use one. */
export class MockProxy extends Mocks {
  /** As `http://127.0.0.1:49152`. */
  readonly url: string;
  /** The certificate that clients must trust, as PEM text and as a file. */
  readonly ca: string;
  readonly caPath: string;
  readonly #engine: Engine;

  constructor(
    engine: Engine,
    readonly port: number,
    /** Stops the proxy, finishes its capture and removes its temporary files. */
    readonly close: () => Promise<void>,
  ) {
    super(engine.rules.list);
    this.#engine = engine;
    this.url = `http://127.0.0.1:${port}`;
    this.ca = engine.ca.pem;
    this.caPath = engine.ca.path;
  }

  /** This process's environment, changed so that a child uses the proxy and trusts it, as under `tapline run`. */
  env(): Promise<Record<string, string | undefined>> {
    return proxiedEnvironment(this.#engine, this.port);
  }
}

/** Starts a proxy on a free port of loopback. Without a `dataDir` it has a CA of its own, and leaves nothing behind. */
export async function startMockProxy({ strict = true, rules, ...options }: MockProxyOptions = {}): Promise<MockProxy> {
  const dataDir = options.dataDir ?? mkdtempSync(join(tmpdir(), 'tapline-mock-'));
  let engine: Engine | undefined;
  async function close(): Promise<void> {
    await engine?.close();
    if (!options.dataDir) await rm(dataDir, { recursive: true, force: true, maxRetries: 5 });
  }
  try {
    engine = await startEngine({ ...options, port: options.port ?? 0, dataDir });
    const { port, problem } = await engine.call('proxy.state');
    if (problem) throw new UserError(problem.message, problem.code);
    await engine.rules.list.load({ rules: rules ? readRuleFile(rules).rules : [], strict });
    return new MockProxy(engine, port, close);
  } catch (error) {
    await close();
    throw error;
  }
}
