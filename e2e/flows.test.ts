import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../src-main/base/testing/core.ts';
import { recordFlow } from '../src-main/features/flows/testing/rig.ts';
import { SHOP_STATUSES, shopServer, visitShop } from '../src-main/features/flows/testing/shop.ts';
import { runCli } from './support/command.ts';

test('a stale capture replays as a flow, and so does the .http file made of it', async () => {
  const shop = shopServer();
  const { engine } = await recordFlow(shop.handle, visitShop);
  const recorded = { ...shop.now };
  const cwd = scratchFolder();
  const run = (...args: string[]) => runCli(args, { cwd, env: { TAPLINE_DATA_DIR: cwd } });
  async function replay(...args: string[]) {
    const { code, stdout } = await run('replay', '--json', ...args);
    return [
      code,
      stdout
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line).status),
    ];
  }
  const capture = engine.captures.livePath;
  expect(await replay(capture, '--exact')).toEqual([1, [200, 401, 401, 401, 401, 401, 401]]);
  expect(await replay(capture)).toEqual([0, SHOP_STATUSES]);
  expect(await replay(capture, '--filter', 'method=POST')).toEqual([1, [401]]);

  await run('convert', capture, 'flow.http');
  await run('convert', capture, 'shared.http', '--redact');
  const [text, shared] = ['flow.http', 'shared.http'].map((name) => readFileSync(join(cwd, name), 'utf8'));
  for (const file of [text, shared]) expect(file).toContain('Bearer {{token2.response.body.$.access_token}}');
  for (const name of ['sid', 'csrf', 'code', 'access'])
    expect(decodeURIComponent(text.replaceAll('{%', ''))).not.toContain(recorded[name]);
  expect(shared).not.toContain('sesame');
  expect(await replay('flow.http')).toEqual([0, SHOP_STATUSES]);
}, 120_000);
