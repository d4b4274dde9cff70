import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { chromium } from '@playwright/test';
import { describe, expect, onTestFinished, test } from 'vitest';
import { WebSocket as NodeWebSocket } from 'ws';
import { findBrowser } from '../scripts/find-browser.mjs';
import { scratchFolder } from '../src-main/base/testing/core.ts';
import { http2Origin } from '../src-main/traffic/proxy/testing/origins.ts';
import { testProxy } from '../src-main/traffic/proxy/testing/rig.ts';
import { HTTP2_SERVERS, LARGE } from './support/http2-servers.ts';
import { lacksHttp2Curl, program } from './support/programs.ts';

const [curl, h2load, java] = ['curl', 'h2load', 'java'].map((name) => program(name));
const output = async (path: string, ...args: string[]) =>
  (await promisify(execFile)(path, args, { maxBuffer: 2 ** 26 })).stdout;

function scratchFile(name: string, content: string | Buffer) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

/** Every exchange went over HTTP/2 on both sides, and ended well. */
async function expectHttp2(proxy, count: number) {
  const rows = await proxy.ended(count);
  expect(
    new Set(rows.map(({ state, request, response }) => `${state} ${request.version} ${response?.version}`)),
  ).toEqual(new Set(['done HTTP/2 HTTP/2']));
}

const echo = (stream) => stream.respond() ?? stream.pipe(stream);

describe.each(HTTP2_SERVERS)('$name', ({ missing, start }) => {
  test.skipIf(missing || lacksHttp2Curl())('serves curl through a tunnel', async () => {
    const [proxy, base] = [await testProxy(), `https://localhost:${await start()}`];
    const flags = [
      '-sS',
      '--noproxy',
      '',
      '-x',
      `127.0.0.1:${proxy.port}`,
      '--cacert',
      scratchFile('ca', proxy.engine.ca.pem),
    ];
    expect((await output(curl.path, ...flags, `${base}/small`, `${base}/large`)) === `small${LARGE}`).toBe(true);
    expect(await output(curl.path, ...flags, '-I', `${base}/large`)).toContain(`content-length: ${LARGE.length}`);
    await output(
      curl.path,
      ...flags,
      '--data-binary',
      `@${scratchFile('up', LARGE.subarray(0, 10_000))}`,
      `${base}/small`,
    );
    await expectHttp2(proxy, 4);
  });

  test.skipIf(missing || h2load.missing)('serves h2load through a reverse listener', async () => {
    const proxy = await testProxy({ reverse: [`0=https://localhost:${await start()}`] });
    const base = `https://127.0.0.1:${(await proxy.engine.call('proxy.state')).reverse[0].port}`;
    expect(await output(h2load.path, '-n300', '-c3', '-m4', `${base}/small`)).toContain('300 succeeded');
    expect(await output(h2load.path, '-n4', '-m4', '-w14', '-W16', '--header-table-size=0', `${base}/large`)).toContain(
      `(${4 * LARGE.length}) data`,
    );
    await expectHttp2(proxy, 304);
  });
});

test.skipIf(java.missing)(
  "Java's HttpClient sends and receives on many streams",
  async () => {
    const [proxy, origin] = [await testProxy(), await http2Origin(echo)];
    const source = `import java.net.*; import java.net.http.*; import java.security.*; import java.util.*; import javax.net.ssl.*;
    class Echo { public static void main(String[] args) throws Exception {
      var store = KeyStore.getInstance("PKCS12"); store.load(null, null);
      store.setCertificateEntry("ca", java.security.cert.CertificateFactory.getInstance("X.509").generateCertificate(new java.io.FileInputStream(args[0])));
      var trust = TrustManagerFactory.getInstance("PKIX"); trust.init(store);
      var tls = SSLContext.getInstance("TLS"); tls.init(null, trust.getTrustManagers(), null);
      var client = HttpClient.newBuilder().sslContext(tls).proxy(ProxySelector.of(new InetSocketAddress("127.0.0.1", ${proxy.port}))).build();
      var body = "x".repeat(300000);
      var request = HttpRequest.newBuilder(URI.create("https://localhost:${origin.port}/")).POST(HttpRequest.BodyPublishers.ofString(body)).build();
      client.send(request, HttpResponse.BodyHandlers.ofString());
      var replies = Collections.nCopies(8, request).stream().map(each -> client.sendAsync(each, HttpResponse.BodyHandlers.ofString())).toList();
      System.out.print(replies.stream().filter(reply -> reply.join().body().equals(body)).count());
    } }`;
    expect(await output(java.path, scratchFile('Echo.java', source), scratchFile('ca', proxy.engine.ca.pem))).toBe('8');
    await expectHttp2(proxy, 9);
  },
  90_000,
);

test('Chromium uploads, downloads and keeps a WebSocket on one connection', async () => {
  const onStream = (stream, headers) => {
    if (!headers[':protocol']) return headers[':method'] === 'POST' ? echo(stream) : stream.end('page');
    stream.respond();
    const socket = new NodeWebSocket(null, undefined, { autoPong: true });
    socket.setSocket(stream, Buffer.alloc(0), { maxPayload: 2 ** 20 });
    socket.on('error', () => {}).on('message', (text) => socket.send(`${text}!`));
  };
  const [proxy, origin] = [
    await testProxy(),
    await http2Origin(onStream, { settings: { enableConnectProtocol: true } }),
  ];
  const args = [
    '--ignore-certificate-errors',
    `--proxy-server=https=127.0.0.1:${proxy.port}`,
    '--proxy-bypass-list=<-loopback>',
  ];
  const browser = await chromium.launch({ executablePath: findBrowser(), args });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(`https://localhost:${origin.port}/`);
  const result = await page.evaluate(async () => {
    const post = async () => (await (await fetch('/', { method: 'POST', body: 'x'.repeat(500_000) })).text()).length;
    const socket = new WebSocket(`wss://${location.host}/chat`);
    socket.onopen = () => socket.send('hi');
    socket.onmessage = ({ data }) => socket.close(1000, data);
    const closed = new Promise((done) =>
      socket.addEventListener('close', ({ reason, wasClean }) => done([reason, wasClean])),
    );
    return Promise.all([closed, post(), post()]);
  });
  expect(result).toEqual([['hi!', true], 500_000, 500_000]);
  await expect
    .poll(async () => (await proxy.recorded()).find(({ kind }) => kind === 'websocket'))
    .toMatchObject({
      state: 'done',
      request: { version: 'HTTP/2' },
      messages: [{ data: 'hi' }, { data: 'hi!' }, { type: 'close' }, { type: 'close' }],
    });
}, 90_000);
