import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { LiveExchange } from '../../exchange/live-exchange.ts';
import {
  data,
  END_STREAM,
  goaway,
  headers,
  request,
  reset,
  settings,
  status,
  windowUpdate,
} from '../../wire/http2/testing/frames.ts';
import { framePeers } from './testing/frame-peer.ts';

const COUNT = 1500;
const LAST = COUNT * 2 - 1;
const each = (make) => Array.from({ length: COUNT }, (_, at) => make(at * 2 + 1)).join('');
const REQUESTS = each((id) => headers(id, request('/', 'POST'), END_STREAM));
const REPLIES = each((id) => headers(id, status(), END_STREAM));

/** Watches methods of `LiveExchange`, and gives the most exchanges that met one in a turn of the event loop. */
function mostInOneTurn(...methods) {
  const met = new Set();
  let most = 0;
  for (const method of methods) {
    const real = LiveExchange.prototype[method];
    const spy = vi.spyOn(LiveExchange.prototype, method).mockImplementation(function (...given) {
      if (met.size === 0) setImmediate(() => met.clear());
      most = Math.max(most, met.add(this).size);
      return real.apply(this, given);
    });
    onTestFinished(() => spy.mockRestore());
  }
  return () => most;
}

describe('very many streams take several turns of the event loop, and each keeps its true outcome, when', () => {
  test.each([
    ['the origin answers them and closes', ({ origin }) => origin.peer.end(REPLIES), undefined],
    ['the origin refuses them', ({ origin }) => origin.send(goaway(0, 0)), 'origin-reset'],
    ['the origin breaks the protocol', ({ origin }) => origin.send(windowUpdate(0, 0)), 'bad-response'],
    ['the origin closes', ({ origin }) => origin.peer.end(), 'origin-closed'],
    ['the client breaks the protocol', ({ client }) => client.send(windowUpdate(0, 0)), 'bad-request'],
    ['the client closes', ({ client }) => client.peer.end(), 'client-gave-up'],
  ])('%s', async (_, act, code) => {
    const peers = await framePeers();
    const [started, ended] = [mostInOneTurn('takeOrigin'), mostInOneTurn('finish', 'fail')];
    peers.client.send(REQUESTS);
    await peers.origin.fields(LAST);
    act(peers);
    const rows = await peers.proxy.ended(COUNT);
    expect([...new Set(rows.map(({ failure }) => failure?.code))]).toEqual([code]);
    expect(Math.max(started(), ended())).toBeLessThan(COUNT * 0.75);
  });
});

test('streams that wait for their turn keep their bodies, trailers and resets', async () => {
  const { proxy, client, origin } = await framePeers();
  const post = (id) => headers(id, request(`/${id}`, 'POST')) + data(id, `body ${id}`);
  client.send(each((id) => post(id) + (id % 4 === 1 ? reset(id, 8) : headers(id, [['sum', `${id}`]], END_STREAM))));
  await origin.fields(LAST);
  expect([(await origin.next('DATA', LAST)).payload, await origin.fields(LAST)]).toEqual([
    `body ${LAST}`,
    [['sum', `${LAST}`]],
  ]);
  origin.send(each((id) => (id % 4 === 1 ? '' : headers(id, status(), END_STREAM))));
  const rows = (await proxy.ended(COUNT)).map(({ stream: { clientId: id }, sent, failure }) =>
    id % 4 === 1 ? failure.code : sent === `body ${id}` && !failure,
  );
  expect(new Set(rows)).toEqual(new Set(['client-gave-up', true]));
});

test('streams that had yet to begin when their connection broke each leave a row', async () => {
  const { proxy, client } = await framePeers();
  client.send(REQUESTS, windowUpdate(0, 0));
  expect(new Set((await proxy.ended(COUNT)).map(({ failure }) => failure.code))).toEqual(new Set(['bad-request']));
});

test("a client's GOAWAY does not overtake requests that wait for their turn", async () => {
  const { client, origin } = await framePeers();
  await origin.next('SETTINGS');
  await origin.next('SETTINGS');
  client.send(REQUESTS, goaway(0, 0));
  await origin.next('GOAWAY');
  expect(origin.seen.filter(({ type }) => type === 'HEADERS')).toHaveLength(COUNT);
});

test('RFC 9113 5.2.2 gives way where windows are huge: an origin is not read while its client does not read', async () => {
  const huge = settings([4, 2 ** 31 - 1]) + windowUpdate(0, 2 ** 30);
  const { proxy, client, origin } = await framePeers({ fromClient: huge });
  client.send(headers(1, request(), END_STREAM));
  await origin.fields();
  client.peer.socket.pause();
  origin.send(headers(1, status()), data(1, 'x'.repeat(16_384)).repeat(1500));
  const [{ socket }] = proxy.engine.relay.dialer.connections;
  await expect.poll(() => socket.isPaused() && socket.readableLength > 0).toBe(true);
  client.peer.socket.removeAllListeners('data').resume();
  origin.send(data(1, '', END_STREAM));
  expect(await proxy.ended()).toMatchObject([{ state: 'done' }]);
});
