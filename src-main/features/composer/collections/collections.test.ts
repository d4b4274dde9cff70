import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { draft as draftSchema } from '../../../../src-shared/draft/draft.ts';
import { withVariables } from '../../../../src-shared/draft/placeholders.ts';
import { scratchFolder } from '../../../base/testing/core.ts';
import { origin } from '../../../traffic/client/testing/servers.ts';
import { bodyOf, composerRig } from '../testing/rig.ts';

const flipped = (bytes) => Buffer.from(bytes).map((byte) => byte ^ 0x5a);
const secrets = { encrypt: flipped, decrypt: (data) => flipped(data).toString() };

async function withFile(text, name = 'api.http') {
  const rig = await composerRig({ secrets });
  const path = join(scratchFolder(), name);
  writeFileSync(path, text.replaceAll('HOST', rig.host), { mode: 0o664 });
  const imported = await rig.call('collections.import', { path });
  const saved = async () => (await rig.call('composer.library')).saved;
  return { ...rig, path, imported, saved, text: () => readFileSync(imported.path, 'utf8') };
}

test('requests that were saved before collections move to one whole, and no secret is in its file', async () => {
  const dataDir = scratchFolder();
  const draft = draftSchema.parse({
    url: 'a.test/{{odd}}?api_key=hunter1',
    parked: [{ at: 0, field: 'off=1' }],
    headers: [{ name: 'A', value: ' 1', enabled: false }],
    body: { type: 'json', text: '{"password":"hunter2"}\r\n', form: 'other=kind' },
    auth: { type: 'any', username: 'u', password: 'hunter3' },
    settings: { retries: 2 },
  });
  const items = ['b', 'a'].map((id) => ({ id, name: 'Same', draft }));
  writeFileSync(join(dataDir, 'requests.json'), JSON.stringify({ version: 1, plain: items, sealed: [] }));
  for (let start = 0; start < 2; start++) {
    const { call, engine } = await composerRig({ dataDir });
    expect((await call('composer.library')).saved).toMatchObject(items);
    await engine.close();
  }
  expect(readdirSync(join(dataDir, 'collections'))).toEqual(['Saved.http']);
  const text = readFileSync(join(dataDir, 'collections', 'Saved.http'), 'utf8');
  expect([text.match(/^### Same/gm).length, text.includes('hunter')]).toEqual([2, false]);
});

test('a file is followed as it changes, and saving one request changes nothing else in it', async () => {
  const file = '\ufeff# Notes\r\n@h = HOST\r\n\r\n### One\r\n# why\r\nGET {{h}}/1\r\n\r\n### Two\r\nget  {{h}}/2\r\n';
  const { call, path, saved, text, host, send, seen } = await withFile(file);
  const { mode } = statSync(path);
  const [one, two] = await saved();
  await call('composer.save', { ...one, draft: { ...one.draft, auth: { type: 'bearer', token: 'hunter1' } } });
  await call('composer.save', { ...one, draft: { ...one.draft, auth: { type: 'bearer', token: 'hunter2' } } });
  const expected = file.replace('HOST', host).replace('/1\r\n', '/1\r\nAuthorization: Bearer {{secret.token}}\r\n');
  expect([text(), statSync(path).mode]).toEqual([expected, mode]);

  await call('composer.deleteSaved', two);
  await call('composer.save', two);
  expect(text()).toBe(expected);

  writeFileSync(path, expected.replace('/1', '/edited'));
  const [edited] = await saved();
  expect(edited.id).toBe(one.id);
  await send({ draft: edited.draft });
  expect(seen.at(-1)).toMatch(/^GET \/edited .*Bearer hunter2/s);
  rmSync(path);
  expect((await call('composer.library')).collections[0].problems).toEqual([expect.stringContaining('does not exist')]);
});

test("an environment's secret is sent, and is never shown, copied or stored in the clear", async () => {
  const { call, send, seen, host, dataDir } = await composerRig({ secrets });
  await call('environments.save', {
    name: 'dev',
    variables: [
      { name: 'h', value: host },
      { name: 'k', value: 'hunter2', secret: true },
    ],
  });
  await call('environments.save', {
    name: 'dev',
    replaces: 'dev',
    variables: [
      { name: 'h', value: host },
      { name: 'key', from: 'k' },
    ],
  });
  const subject = { draft: { url: '{{h}}/?k={{key}}', literal: [] }, environment: 'dev' };
  await send(subject);
  expect(seen.at(-1)).toContain('/?k=hunter2');
  const shown = [
    await call('composer.library'),
    await call('composer.variables', subject),
    await call('composer.snippet', { subject, format: 'curl' }),
  ];
  expect(JSON.stringify(shown) + readFileSync(join(dataDir, 'environments.json'))).not.toContain('hunter2');
  await expect(send({ ...subject, environment: undefined })).rejects.toThrow('{{h}} has no value');
});

test('braces in a captured body stay text, beside a variable that is added', async () => {
  const { call, capture, send, seen } = await composerRig();
  await call('environments.save', {
    name: 'e',
    variables: [
      { name: 'a', value: '1' },
      { name: 'b', value: '2' },
    ],
  });
  const { draft } = await call('composer.edit', await capture('POST /', ['Content-Type: text/plain'], '{{a}}'));
  await send({ draft, environment: 'e' });
  await send({ draft: { ...withVariables(draft), body: { ...draft.body, text: '{{a}}{{b}}' } }, environment: 'e' });
  expect(seen.slice(1).map(bodyOf)).toEqual(['{{a}}', '{{a}}2']);
});

test('a request takes values from the last response of a named one', async () => {
  const server = await origin((_, response) => response.end('{"id":9007199254740993}'));
  const { saved, send } = await withFile(
    `# @name first\nGET ${server.url}\n###\nGET ${server.url}/{{first.response.body.$.id}}`,
  );
  const [first, second] = await saved();
  await expect(send(second)).rejects.toThrow('no request named first');
  for (const { draft } of [first, second]) await send({ draft });
  expect(server.seen.at(-1).url).toBe('/9007199254740993');
});

test("someone else's file reads nothing on this computer until the user agrees, wherever its request is saved", async () => {
  const { call, saved, send, seen, path } = await withFile('PUT HOST/\nX: {{$processEnv PATH}}\n\n< ./key');
  writeFileSync(join(path, '../key'), 'private');
  const [{ draft }] = await saved();
  const copy = await call('composer.save', { id: 'copy', name: 'Copy', draft });
  const { unpermitted } = await call('composer.variables', { draft });
  expect(unpermitted).toEqual(['$PATH', join(path, '../key')]);
  for (const one of [draft, copy.draft]) await expect(send({ draft: one })).rejects.toThrow('Allow that first');
  await expect(call('composer.snippet', { subject: { draft }, format: 'curl' })).rejects.toThrow('Allow that first');
  await call('collections.allow', { path, resources: unpermitted });
  await send({ draft });
  expect(seen.map(bodyOf)).toEqual(['private']);
});

test('a Postman collection is converted, with its secrets apart and its variables under the environment', async () => {
  const variable = [
    { key: 'token', value: 'hunter2' },
    { key: 'p', value: 'own' },
  ];
  const { call, imported, text, saved, send, seen } = await withFile(
    JSON.stringify({ info: { name: 'A/B' }, variable, item: [{ request: 'HOST/{{p}}/{{token}}' }] }),
    'c.json',
  );
  expect([imported.count, text().includes('hunter2')]).toEqual([1, false]);
  await call('environments.save', { name: 'e', variables: [{ name: 'p', value: 'env' }] });
  await send({ draft: (await saved())[0].draft, environment: 'e' });
  expect(seen[0]).toContain('/env/hunter2');
});
