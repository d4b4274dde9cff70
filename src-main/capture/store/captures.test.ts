import { fork } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { scratchFolder } from '../../base/testing/core.ts';
import { withReader } from './capture-reader.ts';
import { CaptureWriter } from './capture-writer.ts';
import { setMeta } from './file/maintenance.ts';
import { withEditable } from './record/editable-file.ts';
import { testCaptures } from './testing/rig.ts';
import { START, sampleExchange } from './testing/samples.ts';

const POSIX = process.platform !== 'win32';
const idsIn = (path: string, filter = '') => withReader(path, (reader) => [...reader.ids({ filter })]);

/** The files that hold some text. The shared-memory and lock files are skipped, since Windows locks parts of them. */
const holding = (folder: string, text: string) =>
  readdirSync(folder).filter((name) => !/-(shm|lock)$/.test(name) && readFileSync(join(folder, name)).includes(text));

async function finishedRun(dataDir: string, name?: string) {
  const { captures, record, call } = await testCaptures({ dataDir });
  record();
  if (name) await call('captures.rename', { name });
  await captures.close();
  return captures.livePath;
}

test('after a kill, what had finished is there, the rest is interrupted, and the next launch offers it', async () => {
  const dataDir = scratchFolder();
  const child = fork('scripts/run-bundled.mjs', ['src-main/capture/store/testing/doomed-recorder.ts', dataDir], {
    execArgv: [],
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const [path] = await once(child, 'message');
  expect(idsIn(path, 'is:pending')).toEqual([101]);
  await expect(testCaptures({ capture: path })).rejects.toMatchObject({ code: 'in-use' });
  child.kill('SIGKILL');
  await once(child, 'exit');
  expect(idsIn(path, 'is:interrupted')).toEqual([101]);

  const { call, captures, rows } = await testCaptures({ dataDir });
  expect((await call('captures.state')).last).toMatchObject({ path, count: 101, interrupted: true });
  expect(readdirSync(dirname(path)).filter((name) => name.startsWith(basename(path)))).toHaveLength(1);
  const { id } = await call('captures.open', { path });
  expect((await rows({ capture: id })).rows.map(({ state }) => state)).toEqual([
    ...Array(100).fill('done'),
    'interrupted',
  ]);
  expect(Buffer.from((await captures.read(id, 100)).bodies.response).toString()).toBe('body 100');
  expect((await call('captures.state')).last).toBeUndefined();
});

test('closing saves everything in one file, and recording into it again keeps what it holds', async () => {
  const folder = scratchFolder();
  const capture = join(folder, 'mine.tapline');
  const first = await testCaptures({ capture });
  first.begin({ state: 'pending' }).recording.use({ id: 40, side: 'origin', openedAt: START, timings: {} });
  await first.rows();
  for (const name of POSIX ? readdirSync(folder) : []) expect(statSync(join(folder, name)).mode & 0o777).toBe(0o600);
  await first.call('captures.rename', { name: 'Named' });
  first.record();
  await first.captures.close();
  expect(readdirSync(folder)).toEqual(['mine.tapline']);

  const second = await testCaptures({ capture });
  second.record();
  expect((await second.rows()).rows.map(({ state }) => state)).toEqual(['interrupted', 'done', 'done']);
  expect(second.captures.recorder.nextConnectionId()).toBe(41);
  expect((await second.call('captures.state')).open).toMatchObject([{ name: 'Named', saved: true }]);
});

test('clearing erases the bytes, and an exchange in flight does not bring them back', async () => {
  const { captures, begin, record, call, ids } = await testCaptures();
  const secret = { requestHeaders: [['Authorization', 'hunter2']] };
  for (let i = 0; i < 200; i++) record(secret, { response: 'hunter2'.repeat(5000) });
  const { recording } = begin(secret);
  await ids();
  const folder = dirname(captures.livePath);
  expect(holding(folder, 'hunter2')).not.toEqual([]);
  record(secret);
  await call('captures.clear', {});
  recording.write('response', Buffer.from('hunter2'));
  recording.end();
  record();
  expect(await ids()).toEqual([203]);
  expect(holding(folder, 'hunter2')).toEqual([]);
});

test('a deleted exchange is in no saved copy, and is erased when its capture closes', async () => {
  const { captures, record, call } = await testCaptures();
  record({ url: 'https://a.test/hunter2' }, { response: 'hunter2'.repeat(9000) });
  record({ state: 'pending' });
  await call('traffic.delete', { ids: [1] });
  const folder = scratchFolder();
  const path = join(folder, 'copy.tapline');
  await call('captures.saveAs', { path });
  expect(readdirSync(folder)).toEqual(['copy.tapline']);
  expect(idsIn(path, 'is:interrupted')).toEqual([2]);
  if (POSIX) expect(statSync(path).mode & 0o777).toBe(0o600);
  await captures.close();
  expect([...holding(folder, 'hunter2'), ...holding(dirname(captures.livePath), 'hunter2')]).toEqual([]);
});

test('an opened file is left as it was until it is edited, and the live recording goes on', async () => {
  const { captures, record, call, ids } = await testCaptures();
  const path = captures.newPath('from/colleague.har');
  const writer = CaptureWriter.create(path);
  for (const id of [5, 6]) writer.add(sampleExchange(id));
  writer.finish();
  const before = readFileSync(path);
  const info = await captures.open(path);
  expect(info).toMatchObject({ name: 'from-colleague.har', saved: false, readOnly: false });
  expect(await captures.open(path)).toEqual(info);
  record();
  const capture = info.id;
  expect([await ids(), await ids({ capture })]).toEqual([[1], [5, 6]]);
  expect(readFileSync(path).equals(before)).toBe(true);
  await call('traffic.delete', { capture, ids: [5] });
  expect(await ids({ capture })).toEqual([6]);
  await call('captures.close', { capture });
  expect(readFileSync(path).includes('items/5')).toBe(false);
  await expect(ids({ capture })).rejects.toThrow(/not open/);
});

test('a new capture leaves the old one among the recent, where it can be deleted', async () => {
  const { captures, record, call, ids } = await testCaptures();
  const old = captures.livePath;
  record();
  await call('captures.rename', { name: 'Login bug' });
  await call('captures.new');
  record();
  expect([idsIn(old), await ids()]).toEqual([[1], [2]]);
  expect(await call('captures.recent')).toMatchObject([{ name: 'Login bug', path: old, saved: true }]);
  await call('captures.open', { path: old });
  const live = captures.livePath;
  for (const path of [old, live]) await call('captures.delete', { path });
  expect([existsSync(old), existsSync(live), await ids()]).toEqual([false, false, []]);
  expect((await call('captures.state')).open).toHaveLength(1);
});

test('delete refuses a file that is no capture', async () => {
  const { call } = await testCaptures();
  const path = join(scratchFolder(), 'notes.txt');
  writeFileSync(path, 'mine');
  await expect(call('captures.delete', { path })).rejects.toThrow(/not a Tapline capture/);
  expect(existsSync(path)).toBe(true);
});

test('unsaved captures are pruned by count and by size, and saved ones never', async () => {
  const dataDir = scratchFolder();
  const paths = [await finishedRun(dataDir, 'Keep')];
  for (let i = 0; i < 3; i++) paths.push(await finishedRun(dataDir));
  const { core, call } = await testCaptures({ dataDir });
  core.updateSettings({ captures: { keepCount: 2 } });
  await call('captures.new');
  expect(paths.map(existsSync)).toEqual([true, false, true, true]);
  core.updateSettings({ captures: { keepBytes: 1 } });
  await call('captures.new');
  expect(paths.map(existsSync)).toEqual([true, false, false, true]);
});

test('with keepNothing, only saved captures outlast quitting', async () => {
  const dataDir = scratchFolder();
  const named = await finishedRun(dataDir, 'Keep');
  const { core, captures, record } = await testCaptures({ dataDir });
  core.updateSettings({ captures: { keepNothing: true } });
  record();
  await captures.close();
  expect(readdirSync(dirname(named))).toEqual([basename(named)]);
});

test('two engines share a data folder, but never a file', async () => {
  const dataDir = scratchFolder();
  const first = await testCaptures({ dataDir });
  const second = await testCaptures({ dataDir });
  await second.call('captures.state');
  first.record();
  expect([await first.ids(), await second.ids()]).toEqual([[1], []]);
  const path = first.captures.livePath;
  const link = POSIX ? join(scratchFolder(), 'link.tapline') : path;
  if (POSIX) symlinkSync(path, link);
  const inUse = { code: 'in-use', message: expect.stringContaining(path) };
  await expect(testCaptures({ capture: link })).rejects.toMatchObject(inUse);
  for (const name of ['captures.open', 'captures.saveAs', 'captures.delete']) {
    await expect(second.call(name, { path })).rejects.toMatchObject(inUse);
  }
  first.record();
  expect(await first.ids()).toEqual([1, 2]);
});

test('with no usable captures folder, recording goes to a temporary file and the user is told', async () => {
  const dataDir = scratchFolder();
  writeFileSync(join(dataDir, 'captures'), '');
  const { captures, record, call, ids } = await testCaptures({ dataDir });
  record();
  expect(await ids()).toEqual([1]);
  expect((await call('captures.state')).problem).toMatch(/a file is in the way.*temporary file/);
  await captures.close();
  expect(existsSync(captures.livePath)).toBe(false);
});

test.each([{ pinned: true }, { comment: 'Look' }, { color: 'red' }])(
  'a capture with %j is not pruned',
  async (marks) => {
    const { core, captures, call, record } = await testCaptures();
    core.updateSettings({ captures: { keepCount: 1 } });
    const paths = [];
    for (let round = 0; round < 3; round++) {
      paths.push(captures.livePath);
      record();
      if (round === 0) await call('traffic.mark', { selection: {}, ...marks });
      await call('captures.new');
    }
    expect(paths.map(existsSync)).toEqual([true, false, true]);
    expect((await call('captures.recent')).map(({ kept }) => kept)).toEqual([undefined, 'annotated']);
  },
);

test('neither a crashed capture nor the last recording is pruned for a newer import', async () => {
  const dataDir = scratchFolder();
  const crashed = await finishedRun(dataDir);
  withEditable(crashed, ({ db }) => setMeta(db, 'unfinished', '1'));
  const { core, captures, record } = await testCaptures({ dataDir });
  core.updateSettings({ captures: { keepCount: 1 } });
  record();
  await captures.close();
  const writer = CaptureWriter.create(captures.newPath('newer.har'));
  writer.add(sampleExchange(1));
  writer.finish();
  const { call } = await testCaptures({ dataDir });
  expect((await call('captures.state')).last.path).toBe(captures.livePath);
  expect(existsSync(crashed)).toBe(true);
});

test('soon after traffic stops, the file holds it without its log', async () => {
  const { captures, record } = await testCaptures();
  record({ url: 'https://a.test/in-the-file' });
  const name = basename(captures.livePath);
  await expect.poll(() => holding(dirname(captures.livePath), 'in-the-file'), { timeout: 20_000 }).toContain(name);
});

test('what the never-record list matches is counted and not stored, unless the user sent it', async () => {
  const warnings = [];
  const { core, call, record, ids } = await testCaptures({ log: (message) => warnings.push(message) });
  core.updateSettings({ captures: { neverRecord: ['host:noise.test', 'method=PUT path:/log', ' ', 'status=200'] } });
  record({ url: 'https://a.noise.test/' }, { response: 'noise' });
  record({ url: 'https://a.test/log', method: 'PUT' });
  record({ url: 'https://a.test/log' });
  record({ url: 'https://a.noise.test/', source: 'composer' });
  expect([await ids(), await call('captures.excludedCount')]).toEqual([[3, 4], 2]);
  expect(warnings).toEqual([expect.stringContaining('empty filter'), expect.stringContaining('"status" is not known')]);
  core.updateSettings({ captures: { neverRecord: [] } });
  record({ url: 'https://a.noise.test/' });
  expect(await ids()).toEqual([3, 4, 5]);
});
