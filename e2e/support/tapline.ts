import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { testCa } from '../../certs/index.ts';
import type { Addresses } from '../../src-main/hosts/cli/host.ts';
import type { EngineApi } from '../../src-shared/api/index.ts';
import { apiClient } from './api-client.ts';
import { CLI, cleanEnv, type Outcome, runProgram } from './command.ts';

/** A built Tapline that is running. */
export interface Tapline extends Addresses {
  dataDir: string;
  process: ChildProcess;
  engine: EngineApi;
  /** Runs curl through the proxy, trusting its CA. */
  curl(...args: string[]): Promise<Outcome>;
  /** The entries of `GET /api/har`. */
  har(filter?: string): Promise<HarEntry[]>;
  /** Asks it to stop, and gives its exit code. */
  stop(): Promise<number | null>;
}

// biome-ignore lint/suspicious/noExplicitAny: tests read HAR as the loose JSON that outside programs get.
type HarEntry = Record<string, any>;

/** Free ports, a data folder of its own, and trust in the tests' CA. A flag that follows these overrides them. */
export function testFlags(dataDir: string): string[] {
  return ['--port=0', '--ui-port=0', `--data-dir=${dataDir}`, `--trust=${testCa().certFile}`];
}

export function taplineAt(addresses: Addresses, dataDir: string, child: ChildProcess): Tapline {
  const { proxy = '', ca, api, token } = addresses;
  // Windows' curl wants a revocation list, and a local CA has none.
  const trust = ['--cacert', ca, ...(process.platform === 'win32' ? ['--ssl-no-revoke'] : [])];
  return {
    ...addresses,
    dataDir,
    process: child,
    engine: apiClient(addresses),
    curl: (...args) => runProgram('curl', ['-q', '-sS', '--max-time', '40', '--proxy', proxy, ...trust, ...args]),
    async har(filter = '') {
      const url = `${api}/har?${new URLSearchParams({ filter })}`;
      const reply = await fetch(url, { headers: { authorization: `Bearer ${token}` } });
      if (!reply.ok) throw new Error(await reply.text());
      return (await reply.json()).log.entries;
    },
    async stop() {
      if (child.exitCode === null && child.signalCode === null) {
        child.kill('SIGTERM');
        await once(child, 'exit');
      }
      return child.exitCode;
    },
  };
}

/** Waits for the ready line of a process that was given `--json`. */
export async function whenReady(child: ChildProcess, dataDir: string): Promise<Tapline> {
  let stderr = '';
  child.stderr?.on('data', (text) => {
    stderr += text;
  });
  const line = await new Promise<string>((resolve, reject) => {
    if (child.stdout) createInterface(child.stdout).on('line', (text) => text.startsWith('{') && resolve(text));
    child.on('error', reject).on('close', () => reject(new Error(`Tapline ended before it was ready: ${stderr}`)));
  });
  return taplineAt(JSON.parse(line), dataDir, child);
}

/** Starts `tapline serve`. The caller stops it. */
export function serveTapline(dataDir: string, flags: string[] = [], env?: NodeJS.ProcessEnv): Promise<Tapline> {
  const args = [CLI, 'serve', '--json', ...testFlags(dataDir), ...flags];
  return whenReady(spawn(process.execPath, args, { env: cleanEnv(env) }), dataDir);
}
