import { renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../base/testing/core.ts';
import { testProxy } from '../../traffic/proxy/testing/rig.ts';
import { readRuleFile } from './rule-file.ts';
import { httpOrigin, rule, withRules, writeRules } from './testing/rig.ts';

const answering = (body: string, match = '') => rule(match, { type: 'respond', body });

test.each([
  [rule('', { type: 'respnd' }), 'actions[0].type: There is no action "respnd". The nearest is "respond".'],
  [rule('', { type: 'respond', status: '200' }), 'actions[0].status: A status is a whole number'],
  [rule('', { type: 'respond', stauts: 200 }), 'actions[0]: it has no field named "stauts"'],
  [rule('', { type: 'respond', headers: { a: 'b' } }), 'actions[0].headers: Headers are a list of pairs'],
  [rule('', { type: 'respond', headers: [['a', 'b\r\nc: d']] }), 'actions[0].headers[0][1]: It cannot hold a line'],
  [rule('', { type: 'mapRemote', to: 'localhost:3000' }), 'actions[0].to: It needs a whole URL'],
  [rule('', { type: 'replaceBody', find: '(', regex: true }), 'actions[0].find: The regex is not valid'],
  [rule('', { type: 'throttle', downKbps: 0 }), 'actions[0].downKbps: A speed is at least 1'],
  [rule('hots=a', { type: 'fail' }), 'match: Unknown filter key "hots". Did you mean "host"?'],
  [rule('duration>1s', { type: 'fail' }), 'match: duration>1s is known only when an exchange is over'],
  [rule('status=500', { type: 'mapRemote', to: 'http://a' }), 'match: status=500 needs the response'],
  [{ ...answering(''), times: 0 }, 'times: It is a whole number, at least 1'],
  [rule(''), 'actions: A rule needs at least one action'],
])('a bad file names the rule and the field: %j', (bad, message) => {
  const path = writeRules([answering('fine'), { ...bad, name: 'Login' }]);
  expect(() => readRuleFile(path)).toThrow(`rule 2 ("Login"), ${message}`);
});

test('a value nested too deep to read is refused by name', () => {
  const path = writeRules([]);
  const json = '['.repeat(20_000) + ']'.repeat(20_000);
  writeFileSync(path, `{"version":1,"rules":[{"actions":[{"type":"respond","json":${json}}]}]}`);
  expect(() => readRuleFile(path)).toThrow('rule 1, actions[0].json: It is nested more than 200 deep');
});

test('the file is reloaded when it changes, and a bad one leaves the earlier rules in force', async () => {
  const logged = [];
  const once = { ...answering('once', 'path=/once'), times: 1 };
  const { send, file, engine } = await withRules([once, answering('one')], { log: (line) => logged.push(line) });
  const ask = async (path = '') => (await send(`http://a.test/${path}`)).text;
  expect(await ask('once')).toBe('once');
  renameSync(writeRules([once, answering('two')], {}, `${file}.new`), file);
  await expect.poll(ask).toBe('two');
  expect(await ask('once')).toBe('two');

  writeRules([rule('', { type: 'playback', path: 'gone.har' })], {}, file);
  await expect.poll(() => logged.at(-1)).toMatch(/rule 1, actions\[0\]: .*gone\.har.*earlier rules stay in force/);
  writeFileSync(file, '{"version":1,');
  await expect.poll(async () => (await engine.call('rules.state')).file.problem).toContain('not JSON');
  expect(await ask()).toBe('two');
  writeRules([answering('three')], {}, file);
  await expect.poll(ask).toBe('three');
});

test('a bad file keeps the engine from starting', async () => {
  await expect(withRules([rule('', { type: 'nope' })])).rejects.toThrow('rule 1, actions[0].type');
});

test('rules, their order and strict mode outlast a restart', async () => {
  const dataDir = scratchFolder();
  const { engine } = await testProxy({ dataDir });
  const ids = [];
  for (const body of ['a', 'b', 'c']) ids.push(await engine.call('rules.save', { rule: answering(body) }));
  await engine.call('rules.move', { id: ids[2], to: 0 });
  await engine.call('rules.save', { id: ids[0], rule: { ...answering('A'), enabled: false } });
  await engine.call('rules.remove', { id: ids[1] });
  await engine.call('rules.setStrict', { strict: true });
  await engine.close();
  expect(await (await testProxy({ dataDir })).engine.call('rules.state')).toMatchObject({
    strict: true,
    rules: [{ rule: answering('c') }, { rule: { ...answering('A'), enabled: false } }],
  });
});

test('an imported rule with a script or a local path does nothing until it is reviewed', async () => {
  const { send, engine } = await withRules([]);
  const script = rule('', { type: 'script', source: 'function onRequest() { return { body: "script" }; }' });
  const path = writeRules([
    { ...script, unreviewed: false },
    rule('', { type: 'mapLocal', path: 'x' }),
    answering('plain'),
  ]);
  const { added } = await engine.call('rules.import', { path });
  expect(added.map(({ rule }) => rule.unreviewed)).toEqual([true, true, undefined]);
  expect(added[1].rule.actions[0].path).toBe(join(dirname(path), 'x'));
  expect((await send('http://a.test/')).text).toBe('plain');
  await engine.call('rules.save', { id: added[0].id, rule: script });
  expect((await send('http://a.test/')).text).toBe('script');

  await engine.call('rules.export', { path });
  expect(readRuleFile(path).rules).toEqual((await engine.call('rules.state')).rules.map(({ rule }) => rule));
});

test.each([['{"é":1}'], [Buffer.from([0, 255, 1])], [Buffer.from('café', 'latin1')]])(
  'a mock made from an exchange sends the same body: %j',
  async (body) => {
    const origin = await httpOrigin((_, response) =>
      response.writeHead(404, { 'content-encoding': 'gzip' }).end(gzipSync(body)),
    );
    const { send, engine, ended } = await withRules([]);
    await send(origin.url);
    const reply = await engine.call('rules.replyOf', { id: (await ended())[0].id });
    await engine.call('rules.save', { rule: rule('', { type: 'respond', ...reply }) });
    expect(await send(origin.url)).toMatchObject({ status: 404, bytes: Buffer.from(body) });
    expect(origin.seen).toHaveLength(1);
  },
);
