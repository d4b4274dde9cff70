import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { WebSocket } from 'ws';
import { sampleExchange } from '../../../capture/store/testing/samples.ts';
import { nextEvent, testApi } from '../../server/testing/rig.ts';
import { connect } from './remote.ts';

const BREAK = { actions: [{ type: 'breakpoint' }] };

function record({ captures: { recorder } }, count: number) {
  for (let done = 0; done < count; done++) {
    const id = recorder.nextExchangeId();
    recorder.begin(sampleExchange(id, { status: id % 5000 ? 200 : 500 })).end();
  }
}

describe('a connected test', () => {
  test("mocks ahead of the user's rules, waits with no race, and leaves nothing behind", async () => {
    const { engine, server, origin, send } = await testApi();
    await send('/me');
    await engine.call('rules.save', { rule: { match: 'path=/me', actions: [{ type: 'respond', body: 'theirs' }] } });
    const tapline = await connect(server);
    await Promise.all([
      tapline.mock('POST', `${origin.url}/me`, { times: 1, respondWith: { status: 401 } }),
      tapline.mock('*', '*/me', { respondWith: { json: { name: 'Zoë' } } }),
    ]);
    await expect(tapline.verify()).rejects.toThrow(/POST http.*\/me/);
    expect((await send('/me', { method: 'POST', body: 'é' })).status).toBe(401);
    expect((await send('/me')).body).toBe('{"name":"Zoë"}');
    await tapline.verify();
    const first = await tapline.waitFor('path=/me');
    expect(first).toMatchObject({ id: 2, mocked: true, request: { body: 'é' }, response: { status: 401 } });
    expect(await tapline.waitFor('path=/me', { after: first.id })).toMatchObject({ id: 3 });
    expect(await tapline.exchanges()).toHaveLength(2);
    await expect(tapline.waitFor('path=/never', { timeoutMs: 10 })).rejects.toMatchObject({ code: 'timeout' });
    expect(JSON.parse(readFileSync(join(engine.core.options.dataDir, 'rules.json'), 'utf8')).rules).toHaveLength(1);

    expect((await engine.call('rules.state')).rules.map(({ temporary }) => temporary)).toEqual([true, true, undefined]);

    const waiting = expect(tapline.waitFor('path=/never')).rejects.toMatchObject({ code: 'closed' });
    await tapline.close();
    await waiting;
    expect((await send('/me')).body).toBe('theirs');
  });

  test('waits for an exchange in flight to end', async () => {
    let finish: () => void;
    const { tapline, origin, send } = await testApi((_, response) => {
      finish = () => response.end('late');
    });
    const sent = send('/slow');
    await once(origin.server, 'request');
    const waited = tapline.waitFor('path=/slow');
    expect(await tapline.exchanges()).toMatchObject([{ state: 'pending' }]);
    finish();
    await sent;
    expect(await waited).toMatchObject({ state: 'done', response: { body: 'late' } });
  });

  test('pages in either order across the steps of a scan', async () => {
    const { engine, tapline } = await testApi();
    record(engine, 20_000);
    for (const [order, ids] of [
      ['oldest', [5000, 10_000, 15_000, 20_000]],
      ['newest', [20_000, 15_000, 10_000, 5000]],
    ]) {
      const query = { filter: 'status=500', order, limit: 2 };
      const first = await tapline.request('GET /exchanges', query);
      const second = await tapline.request('GET /exchanges', { ...query, cursor: first.next });
      expect([...first.exchanges, ...second.exchanges].map(({ id }) => id)).toEqual(ids);
      expect(second.next).toBeNull();
    }
  });

  test('resumes events with nothing lost or repeated, and is told when that cannot be', async () => {
    const { engine, tapline, send } = await testApi();
    const events = tapline.events();
    await nextEvent(events, 'ready');
    await send('/one');
    const { cursor, data } = await nextEvent(events, 'exchange');
    await events.return();
    await tapline.request('PATCH /exchanges/{id}', { id: data.id, pinned: true });
    record(engine, 1200);
    const resumed = tapline.events({ cursor });
    for (let id = 2; id <= 1201; id++) expect((await nextEvent(resumed, 'exchange')).data.id).toBe(id);

    const foreign = tapline.events({ cursor: 'abc-7' });
    await nextEvent(foreign, 'gap');
    expect((await nextEvent(foreign, 'exchange')).data.id).toBe(1);
  });
});

describe('a program is not a person', () => {
  const challenge = ({ headers }, response) =>
    headers.authorization
      ? response.end('in')
      : response.writeHead(401, { 'www-authenticate': 'Basic realm="x"' }).end();

  test('neither a breakpoint nor a login waits for a client that only listens', async () => {
    const { tapline, server, origin, send } = await testApi(challenge);
    const socket = new WebSocket(`${server.api.replace('http', 'ws')}/socket`, {
      headers: { authorization: `Bearer ${server.token}` },
    });
    await once(socket, 'open');
    await nextEvent(tapline.events(), 'ready');
    await tapline.addRule(BREAK);
    expect((await send('/')).status).toBe(401);
    expect(await tapline.request('POST /send', { url: origin.url })).toMatchObject({ status: 401 });
  });

  test('both wait for one that asks, and for as long as it listens', async () => {
    const { engine, tapline, origin } = await testApi(challenge);
    const events = tapline.events({ attend: true });
    await nextEvent(events, 'ready');
    await tapline.addRule({ ...BREAK, times: 1 });
    const sent = tapline.request('POST /send', { url: origin.url });
    const [pause] = (await nextEvent(events, 'paused', (list) => list.length > 0)).data;
    await tapline.request('POST /paused/{id}', { id: pause.id, decision: { action: 'continue' } });
    const [prompt] = (await nextEvent(events, 'prompts', (list) => list.length > 0)).data;
    await tapline.request('POST /prompts/{id}/credentials', {
      id: prompt.id,
      answer: { username: 'a', password: 'b' },
    });
    expect(await sent).toMatchObject({ response: { body: 'in' } });
    await events.return();
    await expect.poll(() => engine.core.attended).toBe(false);
  });
});
