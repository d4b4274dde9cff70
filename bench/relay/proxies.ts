import { execFileSync, spawn } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { certificate, testCa, trusted } from '../../certs/index.ts';
import { ELECTRON, launchDesktop, openDisplay } from '../../e2e/support/desktop.ts';
import { findProgram } from '../../e2e/support/programs.ts';
import { serveTapline, type Tapline } from '../../e2e/support/tapline.ts';
import { withReader } from '../../src-main/capture/store/capture-reader.ts';
import type { Route } from './load.ts';
import { freePort, type Running, whenListening, x25519Env } from './processes.ts';

const MOCKTTP = 'mockttp@4.7';

export interface Proxy extends Running, Route {
  name: string;
}

export interface TaplineProxy extends Proxy {
  inspector: string;
  /** After `stop`: throws unless the capture holds this many whole exchanges, and no others. */
  expectStored(count: number): void;
}

const captureIn = (folder: string, name: string): string => join(folder, `${name.replace(/\W/g, '')}.tapline`);

export async function startTapline(name: string, folder: string, flags: string[] = []): Promise<TaplineProxy> {
  const capture = captureIn(folder, name);
  return taplineProxy(name, await serveTapline(join(folder, 'data'), [`--capture=${capture}`, ...flags]), capture);
}

/** The desktop app with its window open on the traffic list, or nothing where it cannot run. */
export async function startDesktop(folder: string): Promise<TaplineProxy | undefined> {
  const display = ELECTRON && (await openDisplay());
  if (!display) return void console.log('There is no Electron or no display, so the desktop app is left out.');
  process.on('exit', display.close);
  const capture = captureIn(folder, 'desktop');
  const { app, window, tapline } = await launchDesktop(join(folder, 'desktop'), [`--capture=${capture}`], display);
  await window.getByLabel('Filter', { exact: true }).waitFor();
  const name = `Desktop (Electron ${await app.evaluate(() => process.versions.electron)})`;
  return { ...(await taplineProxy(name, tapline, capture)), stop: () => app.close().finally(display.close) };
}

async function taplineProxy(name: string, tapline: Tapline, capture: string): Promise<TaplineProxy> {
  return {
    ...(await whenListening(tapline.process, Number(new URL(tapline.proxy).port))),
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

/** The ceiling for a proxy on Node: it decrypts, copies bytes and encrypts, and neither reads, verifies nor stores any. */
export async function startCopyRelay(): Promise<Proxy> {
  const { key, cert } = trusted();
  const port = await freePort();
  const script = `
    const [net, tls] = [require('node:net'), require('node:tls')];
    const leaf = tls.createSecureContext(${JSON.stringify({ key, cert })});
    const outward = tls.createSecureContext({ ca: [], ecdhCurve: 'X25519' });
    net.createServer({ noDelay: true }, (tcp) => tcp.on('error', () => {}).once('data', (head) => {
      const port = Number(/:(\\d+)/.exec(head)[1]);
      tcp.write('HTTP/1.1 200 OK\\r\\n\\r\\n');
      const client = new tls.TLSSocket(tcp, { isServer: true, secureContext: leaf, ALPNProtocols: ['h2', 'http/1.1'] });
      client.on('error', () => {}).once('secure', () => {
        const options = { secureContext: outward, ALPNProtocols: [client.alpnProtocol], rejectUnauthorized: false };
        const origin = tls.connect(port, '127.0.0.1', options).setNoDelay().on('error', () => client.destroy());
        client.pipe(origin).pipe(client).on('close', () => origin.destroy());
      });
    })).listen(${port}, '127.0.0.1');`;
  const child = spawn(process.execPath, ['-e', script], { stdio: 'inherit' });
  return { ...(await whenListening(child, port)), name: 'Copy only', ca: testCa().cert };
}

/** Mockttp as a pass-through proxy that keeps nothing. It is installed outside the project on first use. */
export async function startMockttp(folder: string): Promise<Proxy> {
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
    require('node:tls').DEFAULT_ECDH_CURVE = 'X25519';
    const proxy = require('mockttp').getLocal({ https: ${JSON.stringify({ key, cert })}, http2: true, recordTraffic: false });
    proxy.forAnyRequest().always().thenPassThrough({ ignoreHostHttpsErrors: true }).then(() => proxy.start(${port}));`;
  const child = spawn(process.execPath, ['-e', script], { cwd: home, stdio: 'ignore', env: x25519Env(folder) });
  return { ...(await whenListening(child, port)), name: 'Mockttp', ca: cert };
}

/** mitmdump, streaming bodies and saving flows, or nothing where it is not installed. */
export async function startMitmdump(folder: string): Promise<Proxy | undefined> {
  const mitmdump = process.env.MITMDUMP || findProgram('mitmdump');
  if (!mitmdump) return void console.log('mitmdump is not installed, so it is left out.');
  const version = /[\d.]+/.exec(execFileSync(mitmdump, ['--version'], { encoding: 'utf8' }))?.[0] ?? '';
  if (Number.parseInt(version, 10) < 12)
    console.log("This mitmdump is old. Set MITMDUMP to that of conda-forge's mitmproxy 12.");
  const port = await freePort();
  const settings = {
    confdir: folder,
    stream_large_bodies: '1m',
    ssl_verify_upstream_trusted_ca: testCa().certFile,
    listen_host: '127.0.0.1',
  };
  const flags = Object.entries(settings).flatMap(([name, value]) => ['--set', `${name}=${value}`]);
  const running = await whenListening(
    spawn(mitmdump, ['-q', '-p', `${port}`, '-w', join(folder, 'flows'), ...flags], {
      stdio: 'ignore',
      env: x25519Env(folder),
    }),
    port,
  );
  return { ...running, name: `mitmdump ${version}`, ca: readFileSync(join(folder, 'mitmproxy-ca-cert.pem'), 'utf8') };
}
