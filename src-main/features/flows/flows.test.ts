import { randomUUID } from 'node:crypto';
import { expect, it } from 'vitest';
import { recordFlow } from './testing/rig.ts';
import { SHOP_STATUSES, shopServer, visitShop } from './testing/shop.ts';

const statuses = ({ results }) => results.map(({ status }) => status);

it('replays a sign-in with fresh values, and stops where a link is cut', async () => {
  const shop = shopServer();
  const { call, selection, recorded } = await recordFlow(shop.handle, visitShop);
  expect(recorded.map(({ response }) => response.status)).toEqual(SHOP_STATUSES);
  const { steps, links } = await call('flows.plan', { selection });
  expect(steps.map(({ changesData }) => changesData)).toEqual([false, true, true, true, true, false, false]);
  expect(links.map(({ from, source, to, place }) => `${from} ${source} > ${to} ${place}`.toLowerCase())).toEqual([
    '1 cookies.sid > 2 cookie sid',
    '1 inputs.csrf > 2 form csrf',
    '2 headers.location | query code > 3 form code',
    '3 body.$.access_token > 4 authorization header',
    '3 body.$.refresh_token > 5 form refresh_token',
    '5 body.$.access_token > 6 authorization header',
    '4 body.$.id > 6 json variables.id',
    '4 body.$.id > 7 path segment 2',
    '6 body.$.endcursor > 7 query after',
    '5 body.$.access_token > 7 authorization header',
  ]);
  const run = await call('flows.replay', { selection, job: 'a' });
  expect([run.state, statuses(run)]).toEqual(['done', SHOP_STATUSES]);
  const { exchange } = await call('traffic.exchange', { id: run.results[6].replayId });
  expect(exchange).toMatchObject({ parentId: 7, url: expect.stringContaining('/orders/9007199254740995?page=1') });

  const cut = await call('flows.replay', { selection, cut: [links[3].key] });
  expect([cut.state, statuses(cut)]).toEqual(['stopped', [200, 302, 200, 401]]);
  shop.now.broken = true;
  const { results } = await call('flows.replay', { selection, keepGoing: true });
  expect(results).toHaveLength(7);
  expect(results[2]).toMatchObject({
    ok: false,
    replayId: undefined,
    error: expect.stringMatching(/form code needs .* from #2/),
  });
});

it.each(['ab', 'b'])('never deletes another item of the list %s, nor lets a value end its header', async (names) => {
  let items = [...names];
  let token = 'first-token-1';
  const ids = new Map();
  const seen = [];
  const { call, selection } = await recordFlow(
    ({ method, url }, response) => {
      if (method === 'DELETE') seen.push(ids.get(url.slice(7)));
      const listed = items.map((name) => ({ id: randomUUID(), name }));
      for (const { id, name } of listed) ids.set(id, name);
      response.end(JSON.stringify({ token, items: listed }));
    },
    async (fetch) => {
      const list = JSON.parse((await fetch('GET', '/items')).body);
      await fetch('DELETE', `/items/${list.items.at(-1).id}`, { 'x-token': token });
    },
  );
  const replay = async () => (await call('flows.replay', { selection })).results[1].error;
  items = ['b', 'c'];
  expect(await replay()).toBeUndefined();
  items = ['a', 'c'];
  expect(await replay()).toMatch(/no longer lists that item/);
  [items, token] = [['a', 'b'], 'x\r\nX-Other: 1'];
  expect(await replay()).toMatch(/cannot hold/);
  expect(seen).toEqual(['b', 'b']);
});

it('runs once under a name, and can be cancelled', async () => {
  let held;
  const { call, selection } = await recordFlow(
    (_, response) => (held ? held() : response.end()),
    async (fetch) => [await fetch('POST', '/a'), await fetch('POST', '/b')],
  );
  const arrived = new Promise((resolve) => (held = resolve));
  const running = call('flows.replay', { selection, keepGoing: true, job: 'a' });
  await arrived;
  await expect(call('flows.replay', { selection, job: 'a' })).rejects.toThrow(/already/);
  await call('flows.cancel', { job: 'a' });
  expect(await running).toMatchObject({ state: 'stopped', results: [{ ok: false }] });
});
