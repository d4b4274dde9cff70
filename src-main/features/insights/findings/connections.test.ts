import { once } from 'node:events';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { lacksHttp2Curl } from '../../../../e2e/support/programs.ts';
import { scratchFolder } from '../../../base/testing/core.ts';
import { START } from '../../../capture/store/testing/samples.ts';
import { proxied } from '../../../traffic/proxy/testing/rig.ts';
import { setupTime } from '../rows.ts';
import { analyzed, analyzedFile, analyzedHar, captureOf } from '../testing/captures.ts';
import { answerOk, curlProgram, insightsRig, times, together } from '../testing/rig.ts';

const paths = (count: number) => times(count, (index) => `/items/${index}`);
const DART = 'Dart/3.6 (dart:io)';

describe.skipIf(curlProgram.missing)('connection-not-reused', () => {
  const id = 'connection-not-reused';

  test.each(['h2', 'https', 'http'])('catches a client that connects for each request (%s)', async (protocol) => {
    const rig = await insightsRig(answerOk, { protocol });
    await rig.curlEach(paths(5));
    const [finding] = await rig.found(id);
    const avoidable = (await rig.recorded()).slice(1);
    expect(finding).toMatchObject({ host: 'localhost', exchanges: avoidable.map((exchange) => exchange.id) });
    expect(finding.summary).toMatch(/^5 requests opened 5 connections.* The client closed/);
    expect(finding.costMs).toBeCloseTo(
      avoidable.reduce((sum, { timings }) => sum + setupTime(timings), 0),
      1,
    );
    expect(finding.fix.text).toContain('curl');

    const path = join(scratchFolder(), 'out.har');
    await rig.engine.call('files.export', { selection: { capture: 'live' }, path });
    expect((await analyzedFile(path)).findings).toContainEqual(finding);
  });

  test('leaves alone a client that keeps its connection', async () => {
    const rig = await insightsRig();
    await rig.curl(...paths(8));
    expect((await rig.analysis()).findings).toEqual([]);
  });

  test.each(['h2', 'https'])('leaves alone requests that run side by side (%s)', async (protocol) => {
    const rig = await insightsRig(together(6), { protocol });
    await Promise.all(paths(6).map((path) => rig.curl(path)));
    expect(await rig.found(id)).toEqual([]);
  });

  test('counts only the second of two parallel waves', async () => {
    const rig = await insightsRig(together(4), { protocol: 'https' });
    for (const wave of 'ab') await Promise.all(paths(4).map((path) => rig.curl(path + wave)));
    expect(await rig.found(id)).toMatchObject([{ exchanges: [5, 6, 7, 8] }]);
  });

  test.each(['https', 'http'])('blames a server that closes after each response (%s)', async (protocol) => {
    const rig = await insightsRig((_, response) => response.setHeader('Connection', 'close').end('ok'), { protocol });
    await rig.curl(...paths(5));
    const [finding] = await rig.found(id);
    expect(finding.summary).toContain('The server closed');
    expect(finding.fix.text).toContain('keep-alive');
  });

  test('blames a client that asks the server to close', async () => {
    const rig = await insightsRig(answerOk, { protocol: 'https' });
    await rig.curl('-H', 'Connection: close', ...paths(5));
    expect((await rig.found(id))[0].summary).toContain('The client closed');
  });

  test('catches a client that leaves connections open and never uses them again', async () => {
    const rig = await insightsRig(answerOk, { protocol: 'http' });
    for (const path of paths(5)) {
      const socket = await rig.dial();
      socket.write(proxied(rig.origin.port, { path }));
      await once(socket, 'data');
    }
    expect((await rig.found(id))[0].summary).toContain('left the earlier ones open');
  });

  test('catches Dart closing each tunnel at once, in Dart’s words', async () => {
    const rig = await insightsRig();
    await rig.curlEach(paths(5), '--no-alpn', '-A', DART);
    expect((await rig.found(id))[0].fix.code).toContain('http.Client()');
  });

  test('does not accuse Dart of the tunnels that a shared client keeps, and says that it is unsure', async () => {
    const rig = await insightsRig();
    for (const path of paths(5)) {
      const socket = await rig.secure(rig.origin.port, { ALPNProtocols: undefined });
      socket.write(`GET ${path} HTTP/1.1\r\nHost: localhost:${rig.origin.port}\r\nUser-Agent: ${DART}\r\n\r\n`);
      await once(socket, 'data');
    }
    const { findings, remarks } = await rig.analysis();
    expect(findings).toEqual([]);
    expect(remarks).toEqual([{ id, message: expect.stringContaining('not certain') }]);
  });
});

describe('connection-not-reused, over longer times', () => {
  /** Five requests `gap` apart, each on a connection that is closed `kept` after it. */
  function spaced({ gap, kept, closedBy = 'client', userAgent = 'App/1' }) {
    const exchanges = times(5, (index) => ({
      at: index * gap,
      duration: 20,
      timings: { connect: [0, 10], send: [10, 1] },
      reused: false,
      originConnectionId: index + 1,
      requestHeaders: [['User-Agent', userAgent]],
    }));
    const closedAt = (index: number) => START + index * gap + 20 + kept;
    const connections = times(5, (index) => ({ id: index + 1, side: 'origin', closedAt: closedAt(index), closedBy }));
    return analyzed(captureOf(exchanges, connections));
  }

  test('accuses a prompt close, and neither an idle timer nor a long pause', () => {
    expect(spaced({ gap: 3000, kept: 1 }).findings).toMatchObject([{ costMs: 40, wallMs: 40 }]);
    expect(spaced({ gap: 3000, kept: 2000, closedBy: 'origin' }).findings).toEqual([]);
    expect(spaced({ gap: 30_000, kept: 1 }).findings).toEqual([]);
  });

  test('leaves alone tunnels that were dialled together, though their requests came one by one', () => {
    const exchanges = times(6, (index) => ({
      timings: { connect: [-index * 100 - 5, 5], send: [0, 1] },
      reused: false,
      originConnectionId: index + 1,
    }));
    expect(analyzed(captureOf(exchanges)).findings).toEqual([]);
  });

  test('clears a Dart client that kept its tunnels for 15 s', () => {
    const { findings, remarks } = spaced({ gap: 100, kept: 15_000, userAgent: DART });
    expect(findings).toEqual([]);
    expect(remarks[0].message).toContain('no fault');
  });
});

describe('connection-not-reused, in another tool’s file', () => {
  const dialled = { timings: { dns: 5, connect: 25, ssl: 15, wait: 20 } };

  test('counts what the timings prove, and does not guess who closed', async () => {
    const { findings } = await analyzedHar(times(5, () => dialled));
    expect(findings).toMatchObject([{ costMs: 120, summary: expect.stringContaining('does not say') }]);
  });

  test.each([
    ['there are no set-up times', times(9, (index) => ({ connection: `${index + 1}`, timings: { connect: -1 } }))],
    [
      'only connect is timed',
      times(4, (index) => ({
        at: index * 1000,
        time: 300,
        timings: { blocked: -1, dns: -1, connect: 1, ssl: -1, send: -1, wait: -1, receive: -1 },
      })),
    ],
    ['other requests may have held the connections', times(12, (index) => (index % 2 ? {} : dialled))],
    ['the client is Dart behind a proxy', times(5, () => ({ ...dialled, userAgent: DART }))],
    ['the entries have no dates', times(5, () => ({ ...dialled, url: 'https://api.test/', startedDateTime: '' }))],
  ])('finds nothing when %s', async (_, entries) => {
    expect((await analyzedHar(entries)).findings).toEqual([]);
  });
});

describe.skipIf(lacksHttp2Curl())('http2-not-used', () => {
  const id = 'http2-not-used';
  const probe = (rig, origins = [rig.origin.url]) =>
    rig.engine.call('insights.probe', { selection: { capture: 'live' }, origins });

  test('contacts nothing until asked, and then only origins of the capture', async () => {
    const rig = await insightsRig();
    let connections = 0;
    rig.origin.server.on('connection', () => connections++);
    await rig.curl('--http1.1', ...paths(4));
    expect(await rig.analysis()).toMatchObject({ findings: [], unprobed: [rig.origin.url] });
    expect(await probe(rig, [`https://other.test:${rig.origin.port}`])).toEqual([]);
    expect(connections).toBe(1);

    expect(await probe(rig)).toEqual([{ origin: rig.origin.url, http2: true }]);
    expect(await rig.analysis()).toMatchObject({ findings: [{ id, exchanges: [1, 2, 3, 4] }], unprobed: [] });
  });

  test('judges each user agent apart, and needs no probe where another client spoke HTTP/2', async () => {
    const rig = await insightsRig();
    await rig.curl('-A', 'Api/1', ...paths(3));
    await rig.curl('-A', DART, '--no-alpn', ...paths(3));
    expect(await rig.found(id)).toMatchObject([{ userAgent: DART, fix: { text: expect.stringContaining('cronet') } }]);
  });

  test('leaves alone a client whose origin has no HTTP/2', async () => {
    const rig = await insightsRig(answerOk, { protocol: 'https' });
    await rig.curl('-A', 'Offers/1', ...paths(3));
    expect(await rig.analysis()).toMatchObject({ findings: [], unprobed: [] });
    await rig.curl('--http1.1', ...paths(3));
    expect(await probe(rig)).toEqual([{ origin: rig.origin.url, http2: false }]);
    expect(await rig.analysis()).toMatchObject({ findings: [], unprobed: [] });
  });

  test('says why a probe failed, and accuses nobody', async () => {
    const rig = await insightsRig();
    await rig.curl('--http1.1', ...paths(3));
    rig.origin.close();
    expect(await probe(rig)).toEqual([{ origin: rig.origin.url, error: expect.stringContaining('refused') }]);
    expect(await rig.found(id)).toEqual([]);
  });
});
