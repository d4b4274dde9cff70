import { execFileSync, spawn } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { certificate, testCa } from '../../certs/index.ts';
import { findProgram } from '../../e2e/support/programs.ts';
import { serveTapline } from '../../e2e/support/tapline.ts';
import { withReader } from '../../src-main/capture/store/capture-reader.ts';
import type { Route } from './load.ts';
import { freePort, type Running, whenListening } from './processes.ts';

const MOCKTTP = 'mockttp@4.7';

export interface Proxy extends Running, Route {
  name: string;
}

export interface TaplineProxy extends Proxy {
  inspector: string;
  /** After `stop`: throws unless the capture holds this many whole exchanges, and no others. */
  expectStored(count: number): void;
}

export async function startTapline(name: string, folder: string, flags: string[] = []): Promise<TaplineProxy> {
  const capture = join(folder, `${name.replace(/\W/g, '')}.tapline`);
  const tapline = await serveTapline(join(folder, 'data'), [`--capture=${capture}`, ...flags]);
  const running = await whenListening(tapline.process, Number(new URL(tapline.proxy).port));
  return {
    ...running,
    name,
    ca: readFileSync(tapline.ca, 'utf8'),
    inspector: tapline.inspector,
    expectStored(count) {
      const stored = withReader(capture, (reader) => {
        let whole = 0;
        let all = 0;
        for (const { state, bodies } of reader.exchanges()) {
          all++;
          if (state === 'done' && bodies.response && bodies.response.missing !== 'dropped') whole++;
        }
        return { whole, all };
      });
      if (stored.whole !== count || stored.all !== count) {
        throw new Error(
          `${name} was sent ${count} exchanges, and stored ${stored.all}, of which ${stored.whole} whole.`,
        );
      }
    },
  };
}

/** Mockttp as a pass-through proxy that keeps nothing. It is installed outside the project on first use. */
export async function startMockttp(): Promise<Proxy> {
  const home = join(tmpdir(), `tapline-bench-${MOCKTTP}`);
  if (!existsSync(join(home, 'node_modules/mockttp'))) {
    mkdirSync(home, { recursive: true });
    writeFileSync(join(home, 'package.json'), '{}');
    execFileSync('npm', ['install', '--silent', MOCKTTP], {
      cwd: home,
      stdio: 'inherit',
      shell: process.platform === 'win32',
    });
  }
  const { key, cert } = certificate({ role: 'authority', commonName: 'Mockttp CA', rsa: true });
  const port = await freePort();
  const script = `
    const proxy = require('mockttp').getLocal({ https: ${JSON.stringify({ key, cert })}, http2: true, recordTraffic: false });
    proxy.forAnyRequest().always().thenPassThrough({ ignoreHostHttpsErrors: true }).then(() => proxy.start(${port}));`;
  const child = spawn(process.execPath, ['-e', script], { cwd: home, stdio: 'ignore' });
  return { ...(await whenListening(child, port)), name: 'Mockttp', ca: cert };
}

/** mitmdump, streaming bodies and saving flows, or nothing where it is not installed. */
export async function startMitmdump(folder: string): Promise<Proxy | undefined> {
  const mitmdump = findProgram('mitmdump');
  if (!mitmdump) return void console.log('mitmdump is not installed, so it is left out.');
  const port = await freePort();
  const settings = {
    confdir: folder,
    stream_large_bodies: '1m',
    ssl_verify_upstream_trusted_ca: testCa().certFile,
    listen_host: '127.0.0.1',
  };
  const flags = Object.entries(settings).flatMap(([name, value]) => ['--set', `${name}=${value}`]);
  const running = await whenListening(
    spawn(mitmdump, ['-q', '-p', `${port}`, '-w', join(folder, 'flows'), ...flags], { stdio: 'ignore' }),
    port,
  );
  return { ...running, name: 'mitmdump', ca: readFileSync(join(folder, 'mitmproxy-ca-cert.pem'), 'utf8') };
}
