import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { scratchFolder } from '../base/testing/core.ts';
import { Journal } from '../features/devices/undo/journal.ts';
import { startEngine } from './engine.ts';

/** Written by Tapline 0.1.0, and never changed. The CA is left out, since it is a private key. */
const RELEASED = fileURLToPath(new URL('testing/data-0.1.0', import.meta.url));

async function startOnReleasedData() {
  const dataDir = scratchFolder();
  // An engine would run the commands of an undo record.
  cpSync(RELEASED, dataDir, { recursive: true, filter: (path) => !path.endsWith('undo') });
  const warnings = [];
  const engine = await startEngine({ dataDir, port: 0, log: (message) => warnings.push(message) });
  onTestFinished(() => engine.close());
  return { engine, warnings };
}

test('the settings, rules, requests and secrets of 0.1.0 open whole', async () => {
  const { engine, warnings } = await startOnReleasedData();
  const { call } = engine;
  const stored = (name) => JSON.parse(readFileSync(join(RELEASED, `${name}.json`), 'utf8'));
  const { version: _, ...settings } = stored('settings');
  expect(await call('settings.get')).toMatchObject(settings);
  expect((await call('rules.state')).rules.map(({ rule }) => rule)).toMatchObject(stored('rules').rules);
  expect((await call('credentials.list')).entries).toMatchObject([{ origin: 'https://api.test', username: 'ann' }]);
  expect(await call('cookies.list')).toMatchObject(stored('cookies').plain);
  expect((await call('trust.list')).certificates).toHaveLength(1);
  expect(await call('details.protos')).toEqual({ files: ['shop.proto'], messageTypes: ['Item'] });
  const [{ name, draft }] = stored('requests').plain;
  expect(await call('composer.tabs')).toMatchObject([{ draft }]);
  expect(await call('composer.library')).toMatchObject({ saved: [{ name, draft }], history: [{ status: 200 }] });
  expect(warnings).toEqual([]);
});

test('an undo record of 0.1.0 is read', () => {
  expect(new Journal(RELEASED).all(() => {})).toMatchObject([
    { restore: [{ commands: [['example-tool', 'set', 'off']] }] },
  ]);
});

test('a capture of 0.1.0 opens whole, is unchanged by looking, and keeps a comment', async () => {
  const { engine } = await startOnReleasedData();
  const { call, captures } = engine;
  const { last } = await call('captures.state');
  expect(last).toMatchObject({ name: 'Login', count: 8, interrupted: false });
  const { id: capture } = await call('captures.open', { path: last.path });
  const rows = async () => (await call('traffic.rows', { view: { capture }, offset: 0, limit: 20 })).rows;
  expect((await rows()).map(({ status }) => status)).toEqual([200, 200, 200, 200, 404, undefined, 101, 200]);
  expect((await rows()).flatMap(({ reportedError }) => reportedError ?? [])).toEqual([
    'GraphQL error: Not allowed',
    'JSON-RPC error: Method not found',
    'Stream error: Overloaded',
  ]);
  expect(await captures.select({ capture, filter: 'is:error' })).toEqual([2, 3, 4, 5, 6]);
  const { exchange, bodies, originConnection } = await captures.read(capture, 1);
  expect(exchange).toMatchObject({ pinned: true, color: 'red', comment: 'Look here' });
  expect(Buffer.from(bodies.response).toString()).toBe('{"name":"Zoë"}');
  expect(originConnection.side).toBe('origin');
  expect((await captures.read(capture, 7)).exchange.messageCount).toBeGreaterThanOrEqual(2);
  const [file] = readdirSync(join(RELEASED, 'captures'));
  expect(readFileSync(last.path).equals(readFileSync(join(RELEASED, 'captures', file)))).toBe(true);

  await call('traffic.mark', { selection: { capture, ids: [2] }, comment: 'Mine' });
  expect((await rows())[1].comment).toBe('Mine');
  await call('captures.close', { capture });
  const reopened = await call('captures.open', { path: last.path });
  expect((await captures.read(reopened.id, 2)).exchange.comment).toBe('Mine');
});
