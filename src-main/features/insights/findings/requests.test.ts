import { once } from 'node:events';
import { describe, expect, test } from 'vitest';
import { proxied } from '../../../traffic/proxy/testing/rig.ts';
import { analyzed, captureOf } from '../testing/captures.ts';
import { curlProgram, insightsRig, times, together } from '../testing/rig.ts';

describe.skipIf(curlProgram.missing)('duplicate-request', () => {
  const id = 'duplicate-request';

  test('catches the same request in flight three times, whatever its tracing header', async () => {
    const rig = await insightsRig(together(3));
    await Promise.all(times(3, (index) => rig.curl('-H', `X-Request-Id: ${index}`, '/me?key=secret')));
    const [finding] = await rig.found(id);
    expect(finding.exchanges).toEqual([1, 2, 3]);
    expect(finding.summary).toMatch(/^2 requests repeated.*: GET \/me\.$/);
    expect(finding.wallMs).toBeLessThan(finding.costMs);
  });

  test('names a stampede of token refreshes', async () => {
    const rig = await insightsRig(together(3, (_, response) => response.end(String(Math.random()))));
    await Promise.all(times(3, () => rig.curl('-d', 'grant_type=refresh_token&refresh_token=a', '/oauth')));
    expect((await rig.found(id))[0].summary).toMatch(/^2 token refreshes/);
  });

  test.each([
    ['bodies', (index: number) => ['-d', `page=${index}`]],
    ['users', (index: number) => ['-u', `user${index}:x`]],
    ['ranges', (index: number) => ['-r', `${index}-${index}`]],
  ])('leaves alone requests to one URL with different %s', async (_, flags) => {
    const rig = await insightsRig(together(3));
    await Promise.all(times(3, (index) => rig.curl(...flags(index), '/search')));
    expect(await rig.found(id)).toEqual([]);
  });
});

describe('duplicate-request, one after another', () => {
  const url = 'https://api.test/cart';
  const ids = (samples) => analyzed(captureOf(samples)).findings.map(({ exchanges }) => exchanges);

  test('catches a repeat within moments', () => {
    expect(ids([{ url }, { url }])).toEqual([[1, 2]]);
  });

  test.each([
    ['a tight loop', [0, 100, 200, 300]],
    ['repeats that keep no beat', [0, 200, 900, 1300]],
  ])('does not take %s for polling', (_, starts) => {
    expect(ids(starts.map((at) => ({ url, at })))).toEqual([[1, 2, 3, 4]]);
  });

  test.each([
    ['polling', times(5, (index) => ({ url, at: index * 1000 }))],
    ['polling twice a second', [0, 510, 1015, 1700, 2210].map((at) => ({ url, at }))],
    ['polling on an interval timer', [10, 200, 30, 290].map((duration, index) => ({ url, at: index * 500, duration }))],
    ['asking again after a 202', times(3, () => ({ url, status: 202 }))],
    ['long polling', times(3, (index) => ({ url, at: index * 30_001, duration: 30_000 }))],
    ['a retry after an error', [{ url, status: 503 }, { url }]],
    ['a reload after a write', [{ url }, { url, method: 'PATCH' }, { url }]],
    ['an answer that changed', times(3, (index) => ({ url, body: Buffer.from(`${index}`) }))],
    ['two devices', [{ url }, { url, client: '10.0.0.2' }]],
    ['Tapline’s own replays', times(3, () => ({ url, source: 'replay' }))],
  ])('leaves alone %s', (_, samples) => {
    expect(ids(samples)).toEqual([]);
  });
});

describe.skipIf(curlProgram.missing)('auth-round-trip', () => {
  const id = 'auth-round-trip';
  const guarded = (request, response) =>
    request.resume().on('end', () => {
      if (!request.headers.authorization) response.writeHead(401, { 'WWW-Authenticate': 'Basic realm="api"' });
      response.end();
    });
  const paths = times(4, (index) => `/items/${index}`);

  test('catches a 401 before every request, and excuses the first', async () => {
    const rig = await insightsRig(guarded);
    await rig.curlEach(paths, '--anyauth', '-u', 'a:b');
    expect(await rig.found(id)).toMatchObject([{ exchanges: [3, 4, 5, 6, 7, 8] }]);
  });

  test('leaves alone a client that is challenged once, and one that resends its body', async () => {
    const rig = await insightsRig(guarded);
    await rig.curl('--anyauth', '-u', 'a:b', '-d', 'order=1', '/orders');
    await rig.curl('-u', 'a:b', ...paths);
    expect(await rig.found(id)).toEqual([]);
  });

  test('catches a retry that lost its body', async () => {
    const rig = await insightsRig(guarded, { protocol: 'http' });
    const socket = await rig.dial();
    const post = (headers: string) => proxied(rig.origin.port, { method: 'POST', path: '/orders', headers });
    for (const request of [`${post('Content-Length: 2\r\n')}{}`, post('Authorization: Basic YTpi\r\n')]) {
      socket.write(request);
      await once(socket, 'data');
    }
    expect(await rig.found(id)).toMatchObject([
      { exchanges: [1, 2], summary: expect.stringContaining('POST /orders') },
    ]);
  });
});

describe.skipIf(curlProgram.missing)('redirect-chain', () => {
  const id = 'redirect-chain';
  const redirecting = ({ url }, response) => {
    const moved = { '/a': '/b', '/b': '/c/', '/signed': `/file/${Math.random()}/` }[url];
    if (!url.endsWith('/')) response.writeHead(moved ? 302 : 301, { Location: moved ?? `${url}/` });
    response.end();
  };

  test('catches a chain that is followed again and again', async () => {
    const rig = await insightsRig(redirecting);
    await rig.curl('-L', '/a', '/a', '/a');
    expect(await rig.found(id)).toMatchObject([{ exchanges: [1, 2, 4, 5, 7, 8] }]);
  });

  test('catches one mistake made in many URLs', async () => {
    const rig = await insightsRig(redirecting);
    await rig.curl('-L', '/users', '/orders', '/cart');
    expect((await rig.found(id))[0].summary).toContain('/users to /users/');
  });

  test('leaves alone a redirect followed once, one not followed, and one whose target changes', async () => {
    const rig = await insightsRig(redirecting);
    await rig.curl('-L', '/a', '/signed', '/signed', '/signed');
    await rig.curl('/users', '/users', '/users');
    expect(await rig.found(id)).toEqual([]);
  });
});

describe.skipIf(curlProgram.missing)('client-gave-up', () => {
  const id = 'client-gave-up';

  async function leave(rig) {
    const socket = await rig.dial();
    socket.write(proxied(rig.origin.port));
    await once(socket, 'data');
    socket.resetAndDestroy();
  }

  test('says how long curl waited, and in which phase', async () => {
    const rig = await insightsRig(() => {}, { protocol: 'http' });
    await rig.curl('--max-time', '2', '/slow');
    const [finding] = await rig.found(id);
    expect(finding.summary).toMatch(/^The client abandoned 1 request after .* while waiting for the response/);
    expect(finding.costMs).toBeCloseTo((await rig.recorded())[0].duration, 1);
  });

  test('leaves alone a client that leaves an event stream, and one whose origin hung up', async () => {
    const rig = await insightsRig(
      ({ url }, response) => {
        if (url === '/broken') response.destroy();
        else response.writeHead(200, { 'Content-Type': 'text/event-stream' }).write('data: 1\n\n');
      },
      { protocol: 'http' },
    );
    await leave(rig);
    await rig.curl('/broken');
    expect(await rig.analysis()).toMatchObject({ count: 2, findings: [] });
  });
});
