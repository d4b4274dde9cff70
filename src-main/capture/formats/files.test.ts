import { once } from 'node:events';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { json } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { expect, it, onTestFinished } from 'vitest';
import { makePrivateFolder } from '../../base/files/atomic.ts';
import { TEMPORARY_FOLDER } from '../../base/files/temporary-folder.ts';
import { scratchFolder } from '../../base/testing/core.ts';
import { invokerOf } from '../../engine/calls.ts';
import { testCaptures } from '../store/testing/rig.ts';
import { createFiles } from './files.ts';
import { entriesOf, harEntry, harFile } from './testing/convert.ts';

async function start() {
  const folder = scratchFolder();
  const rig = await testCaptures();
  const files = createFiles(rig.core, rig.captures);
  onTestFinished(() => files.close());
  function write(name: string, content: string | Buffer) {
    writeFileSync(join(folder, name), content);
    return join(folder, name);
  }
  return { ...rig, files, folder, write, invoke: invokerOf(files.handlers) };
}

it('streams what was just recorded, narrowed by a filter', async () => {
  const { files, record } = await start();
  record({ status: 404 }, { response: 'gone' });
  record();
  const { log } = await json(await files.har({ filter: 'status=404' }));
  expect(log.entries.map(({ response }) => response.content.text)).toEqual(['gone']);
  await expect(files.har({ filter: 'stauts=404' })).rejects.toThrow('status');
});

it('goes no further than its reader, and serves another after one gives up', async () => {
  const { files, record } = await start();
  for (let i = 0; i < 40; i++) record({}, { response: 'x'.repeat(100_000) });
  const stalled = await files.har({});
  expect((await json(await files.har({}))).log.entries).toHaveLength(40);
  expect(stalled.readableLength).toBeLessThan(1_000_000);
  await once(stalled.destroy(), 'close');
  expect((await json(await files.har({ ids: [2] }))).log.entries).toHaveLength(1);
});

it('opens a file beside the live capture, and hands it to the inspector once', async () => {
  const { files, record, ids, write, invoke } = await start();
  record();
  const opened = await files.open(write('colleague.har', harFile(harEntry(), harEntry())));
  record();
  expect(opened).toMatchObject({ capture: { name: 'colleague.har', saved: false }, report: { count: 2 } });
  expect([await ids({ capture: opened.capture.id }), await ids()]).toEqual([
    [1, 2],
    [1, 2],
  ]);
  expect([await invoke('files.takeOpened'), await invoke('files.takeOpened')]).toEqual([opened, undefined]);
});

it('exports a selection as a capture, which opens even when gzipped', async () => {
  const { files, record, folder, write, invoke } = await start();
  for (let i = 0; i < 3; i++) record({ requestHeaders: [['Authorization', 'Bearer x']] });
  const path = join(folder, 'two.tapline');
  const result = await invoke('files.export', { selection: { ids: [1, 3] }, path, format: 'tapline', redact: true });
  expect(result).toEqual({ count: 2, redacted: 2 });
  const { capture } = await files.open(write('two.gz', gzipSync(readFileSync(path))));
  expect(entriesOf(capture.path).map(({ exchange }) => exchange.request.headers[1][1])).toEqual([
    'Bearer REDACTED',
    'Bearer REDACTED',
  ]);
});

it('neither converts nor overwrites the live capture', async () => {
  const { files, captures, invoke } = await start();
  expect((await files.open(captures.livePath)).capture.id).toBe('live');
  await expect(invoke('files.export', { selection: {}, path: captures.livePath })).rejects.toThrow('is open');
});

it('leaves nothing behind a cancelled import or export', async () => {
  const { captures, record, folder, write, invoke } = await start();
  record();
  await captures.flush();
  const library = () => readdirSync(dirname(captures.livePath));
  const before = library();
  const old = write('old.har', harFile(harEntry()));
  for (const [name, input] of [
    ['files.open', {}],
    ['files.export', { selection: {} }],
  ]) {
    const running = invoke(name, { ...input, path: old, job: 'mine' });
    await invoke('files.cancel', { job: 'mine' });
    await expect(running).rejects.toMatchObject({ code: 'cancelled' });
  }
  expect([library(), readdirSync(folder), readFileSync(old, 'utf8')]).toEqual([
    before,
    ['old.har'],
    harFile(harEntry()),
  ]);
});

it('keeps a capture that a browser passed in the data folder, where a comment in it lasts', async () => {
  const { files, call, record, captures, core } = await start();
  record();
  makePrivateFolder(TEMPORARY_FOLDER);
  onTestFinished(() => rmSync(TEMPORARY_FOLDER, { recursive: true }));
  const path = join(TEMPORARY_FOLDER, 'passed.tapline');
  await call('captures.saveAs', { path });
  const { capture } = await files.open(path);
  expect(capture).toMatchObject({ name: 'passed.tapline', saved: false });
  await call('traffic.mark', { selection: { capture: capture.id }, comment: 'Mine' });
  await captures.close();
  const next = await testCaptures({ dataDir: core.options.dataDir });
  expect(await next.call('captures.recent')).toContainEqual(
    expect.objectContaining({ path: capture.path, kept: 'annotated' }),
  );
});
