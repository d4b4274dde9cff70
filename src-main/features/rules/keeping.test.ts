import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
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
  [
    rule('', { type: 'respond', template: true, body: '{{request.pth}}' }),
    'actions[0].body: {{request.pth}} is not known. The nearest is {{request.path}}',
  ],
  [rule('', { type: 'mockWebSocket', greet: [{ close: 1005 }] }), 'actions[0].greet[0].close: A close code is'],
  [
    rule('', { type: 'mockWebSocket', replies: [{ match: 'a', send: 5 }] }),
    'actions[0].replies[0].send: A message is text',
  ],
  [rule('', { type: 'dropMessage', match: '(', regex: true }), 'actions[0].match: The regex is not valid'],
  [rule('', { type: 'script' }), 'actions[0].source: A script has either'],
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

test('a mock is not made from a 304 or from part of a body', async () => {
  const origin = await httpOrigin(({ url }, response) =>
    url === '/cached'
      ? response.writeHead(304).end()
      : response.writeHead(206, { 'content-range': `bytes 0-1${url}` }).end('ab'),
  );
  const { send, engine, ended } = await withRules([]);
  for (const path of ['cached', '9', '2']) await send(`${origin.url}/${path}`);
  const [cached, part, whole] = (await ended(3)).map(
    ({ id }) =>
      () =>
        engine.call('rules.replyOf', { id }),
  );
  await expect(cached()).rejects.toThrow('Switch on No cache');
  await expect(part()).rejects.toThrow('only a part');
  expect(await whole()).toEqual({ status: 200, headers: [], body: 'ab' });
});

test('two engines on one data folder keep both their rules', async () => {
  const dataDir = scratchFolder();
  const engines = [(await testProxy({ dataDir })).engine, (await testProxy({ dataDir })).engine];
  for (const [index, body] of ['a', 'b', 'c'].entries())
    await engines[index % 2].call('rules.save', { rule: answering(body) });
  const { rules } = readRuleFile(join(dataDir, 'rules.json'));
  expect(rules.map(({ actions }) => actions[0].body).sort()).toEqual(['a', 'b', 'c']);
});

test("an engine takes in another's changes, and keeps its ids and its temporary rules", async () => {
  const dataDir = scratchFolder();
  const [one, other] = [(await testProxy({ dataDir })).engine, (await testProxy({ dataDir })).engine];
  const listed = async () => (await other.call('rules.list')).rules;
  const becomes = (...bodies) =>
    expect.poll(async () => (await listed()).map(({ rule }) => rule.actions[0].body)).toEqual(bodies);
  await other.call('rules.add', { rules: [answering('mine')], temporary: true });
  const { ids } = await one.call('rules.add', { rules: [answering('a'), answering('b')] });
  await becomes('mine', 'a', 'b');
  const before = (await listed()).map(({ id }) => id);
  await one.call('rules.replace', { id: ids[1], rule: answering('c') });
  await becomes('mine', 'a', 'c');
  expect((await listed()).map(({ id }) => id)).toEqual(before);
  await one.call('rules.remove', { id: ids[0] });
  await becomes('mine', 'c');
  await other.call('rules.save', { rule: answering('d') });
  await expect.poll(async () => (await one.call('rules.list')).rules).toHaveLength(2);
});

test('a draft that is saved twice, and a file that is imported twice, add their rules once', async () => {
  const { engine } = await withRules([]);
  const save = () => engine.call('rules.save', { rule: answering('a'), draft: 'new-1' });
  expect(new Set(await Promise.all([save(), save()])).size).toBe(1);
  const once = { ...answering('b'), times: 1 };
  const path = writeRules([answering('a'), once, once, rule('', { type: 'mapLocal', path: 'x' })]);
  expect(await engine.call('rules.import', { path })).toMatchObject({ added: { length: 3 }, duplicates: 1 });
  expect(await engine.call('rules.import', { path })).toMatchObject({ added: [], duplicates: 4 });
});

test('a removed rule comes back once, in its place, even if its file has gone', async () => {
  const path = join(scratchFolder(), 'day.tapline');
  const recorder = await testProxy({ capture: path });
  await recorder.engine.client.send({ method: 'GET', url: (await httpOrigin()).url });
  await recorder.engine.close();
  const { engine } = await withRules([answering('a'), rule('', { type: 'playback', path }), answering('c')]);
  const state = async () => (await engine.call('rules.state')).rules;
  const [a, playback, c] = (await state()).map(({ id }) => id);
  for (const id of [playback, a]) await engine.call('rules.remove', { id });
  rmSync(path);
  for (const _ of [1, 2]) await engine.call('rules.restore', { id: playback });
  await expect
    .poll(state)
    .toMatchObject([{ id: playback, problem: expect.stringContaining('day.tapline') }, { id: c }]);
});

test('a path may start from the home folder', () => {
  const actions = ['~/x', '~x'].map((path) => ({ type: 'mapLocal', path }));
  const file = writeRules([{ actions }]);
  expect(readRuleFile(file).rules[0].actions.map(({ path }) => path)).toEqual([
    join(homedir(), 'x'),
    join(dirname(file), '~x'),
  ]);
});

test('numbers in a rules file keep their digits', async () => {
  const file = writeRules([]);
  writeFileSync(
    file,
    `{"version":1,"rules":[{"actions":[
      {"type":"respond","json":{"id": 9007199254740993, "s": "1.0 x"}},
      {"type":"editJson","set":[["n", 1], ["price", 5.0], ["more", {"id": 9007199254740995}]]}]}]}`,
  );
  const { send } = await withRules([], { rules: file });
  expect(await send('http://a.test/')).toMatchObject({
    headers: { 'content-type': 'application/json' },
    text: '{"id":9007199254740993,"s":"1.0 x","n":1,"price":5.0,"more":{"id":9007199254740995}}',
  });
});

test('a saved rule from before `not` was an operator keeps its meaning, and a new one has the new', async () => {
  const dataDir = scratchFolder();
  writeRules([answering('old', 'not found')], {}, join(dataDir, 'rules.json'));
  const { engine } = await testProxy({ dataDir });
  await engine.call('rules.save', { rule: answering('new', 'not found') });
  await engine.close();
  const { rules } = await (await testProxy({ dataDir })).engine.call('rules.state');
  expect(rules.map(({ rule }) => rule.match)).toEqual(['"not" found', 'not found']);
});

test('a filter finds a body as the viewer shows it, and a host by its port', async () => {
  const { send } = await withRules([answering('found', 'host=a.test:3000 req.body:"hello world"'), answering('other')]);
  const form = { body: 'm=hello+world', headers: { 'content-type': 'application/x-www-form-urlencoded' } };
  expect([(await send('http://a.test:3000/', form)).text, (await send('http://a.test/', form)).text]).toEqual([
    'found',
    'other',
  ]);
});
