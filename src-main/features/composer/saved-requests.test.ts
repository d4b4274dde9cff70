import { existsSync, readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../base/testing/core.ts';
import { ALL_BYTES, bodyOf, composerRig } from './testing/rig.ts';

const flipped = (bytes) => Buffer.from(bytes).map((byte) => byte ^ 0x5a);
const secrets = { encrypt: flipped, decrypt: (data) => flipped(data).toString() };

test('tabs, history and saved requests survive a restart, with no secret in the clear', async () => {
  const first = await composerRig({ secrets });
  const draft = { url: first.host, auth: { type: 'bearer', token: 'hunter2' } };
  for (const id of ['a', 'b', 'a']) await first.call('composer.keepTab', { id, draft });
  await first.call('composer.closeTab', { id: 'b' });
  await first.call('composer.save', { id: 's', name: 'Mine', draft });
  await first.send({ draft });
  await first.send({ draft });
  await first.engine.close();
  for (const name of ['tabs', 'history', 'requests'])
    expect(readFileSync(join(first.dataDir, `${name}.json`), 'utf8')).not.toContain('hunter2');

  const { call } = await composerRig({ dataDir: first.dataDir, secrets });
  expect(await call('composer.tabs')).toMatchObject([{ id: 'a', draft }]);
  const { saved, history } = await call('composer.library');
  expect(saved).toMatchObject([{ name: 'Mine', draft }]);
  expect(history).toMatchObject([{ method: 'GET', status: 200 }]);
  expect(await call('composer.recall', history[0])).toMatchObject(draft);
});

test('a binary body outlives its capture for as long as a draft uses it', async () => {
  const first = await composerRig({ secrets });
  const { draft } = await first.call('composer.edit', await first.capture('PUT /', [], ALL_BYTES));
  const unused = (await first.call('composer.edit', await first.capture('PUT /', [], '\0'))).draft.body.path;
  await first.call('composer.keepTab', { id: 'a', draft });
  await first.engine.close();
  for (const path of [draft.body.path, unused]) utimesSync(path, 0, 0);

  const withoutKeychain = await composerRig({ dataDir: first.dataDir });
  expect(await withoutKeychain.call('composer.tabs')).toEqual([]);
  await withoutKeychain.engine.close();

  const { call, send } = await composerRig({ dataDir: first.dataDir, secrets });
  const [tab] = await call('composer.tabs');
  expect((await send({ draft: tab.draft })).exchange.parentId).toBeUndefined();
  expect(bodyOf(first.seen.at(-1))).toBe(ALL_BYTES);
  expect(existsSync(unused)).toBe(false);
});

test('a pasted command reaches a file only once it is allowed', async () => {
  const { call } = await composerRig();
  const path = join(scratchFolder(), 'secret');
  writeFileSync(path, 'X: hunter2');
  for (const flag of [
    '-d @',
    '--data-binary @',
    '--data-urlencode a@',
    '-F a=@',
    "-F 'a=<'",
    '-T ',
    '-H @',
    '--cert ',
  ]) {
    const text = `curl localhost ${flag}'${path}'`;
    const refused = await call('composer.paste', { text });
    expect(refused.files).toEqual([path]);
    expect(refused.requests[0].notes).toContain(`The file ${path} was not read.`);
    expect(JSON.stringify(refused.requests[0].draft)).not.toMatch(/hunter2|tapline-test/);
    const allowed = await call('composer.paste', { text, allow: [[path, path]] });
    expect(JSON.stringify(allowed.requests[0].draft)).toMatch(/hunter2|tapline-test/);
  }
});

test('a chosen file outlives its temporary copy and a restart', async () => {
  const first = await composerRig();
  const upload = join(scratchFolder(), 'photo.png');
  writeFileSync(upload, 'pixels');
  const path = await first.call('composer.keepFile', { path: upload });
  await first.call('composer.save', {
    id: 's',
    name: 'S',
    draft: { method: 'PUT', url: first.host, body: { type: 'file', path } },
  });
  await first.engine.close();
  rmSync(upload);
  utimesSync(join(path, '..'), 0, 0);

  const { call, send } = await composerRig({ dataDir: first.dataDir });
  await send({ draft: (await call('composer.library')).saved[0].draft });
  expect(first.seen.at(-1)).toMatch(/image\/png.*pixels$/s);
});

test("a window cannot write over another window's edit that it has not seen", async () => {
  const { call } = await composerRig();
  const keep = (revision, seen) => call('composer.keepTab', { id: 't', draft: { url: revision }, revision, seen });
  await keep('a/1');
  await keep('a/2');
  await expect(keep('b/1', 'a/1')).rejects.toMatchObject({ code: 'conflict' });
  await keep('b/2', 'a/2');
  expect(await call('composer.tabs')).toMatchObject([{ draft: { url: 'b/2' } }]);
});
