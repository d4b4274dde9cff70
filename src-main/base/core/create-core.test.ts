import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { invokerOf } from '../../engine/calls.ts';
import { readVersioned } from '../files/versioned-file.ts';
import { scratchFolder, testCore } from '../testing/core.ts';

const VERSION_1 = '{\r\n"version": 1, "proxy": { "port": 9090, "decryptHosts": ["bücher.test"] } }';

function coreWith(content) {
  const dataDir = scratchFolder();
  const path = join(dataDir, 'settings.json');
  writeFileSync(path, content);
  const core = testCore({ dataDir });
  return { core, dataDir, path, notices: core.handlers['app.notices']().map((notice) => notice.message) };
}

describe('settings', () => {
  test('survive a restart, in a file that only the user can read', () => {
    const { options, updateSettings } = testCore();
    updateSettings({ proxy: { port: 9001 } });
    expect(testCore(options).settings.proxy).toMatchObject({ port: 9001, decrypt: 'all-except' });
    if (process.platform !== 'win32') expect(statSync(join(options.dataDir, 'settings.json')).mode & 0o777).toBe(0o600);
  });

  test.each([
    ['UTF-8', Buffer.from(VERSION_1)],
    ['UTF-8 with a mark', Buffer.from(`\ufeff${VERSION_1}`)],
    ['UTF-16LE', Buffer.from(`\ufeff${VERSION_1}`, 'utf16le')],
    ['UTF-16BE with no mark', Buffer.from(VERSION_1, 'utf16le').swap16()],
    ['gzip', gzipSync(VERSION_1)],
  ])('of version 1 open from %s', (_, bytes) => {
    const { core, notices } = coreWith(bytes);
    expect(notices).toEqual([]);
    expect(core.settings.proxy).toMatchObject({ port: 9090, decryptHosts: ['bücher.test'] });
  });

  test.each([
    ['{"version":1,', 'it is not JSON'],
    ['', 'it is empty'],
    ['{"version":1,"proxy":{"port":"high"}}', 'proxy.port'],
  ])('that are damaged are set aside, not overwritten: %s', (content, cause) => {
    const { core, dataDir, notices } = coreWith(content);
    core.updateSettings({ proxy: { port: 1 } });
    expect(notices).toEqual([expect.stringContaining(cause)]);
    const aside = readdirSync(dataDir).find((name) => name.includes('damaged'));
    expect(readFileSync(join(dataDir, aside), 'utf8')).toBe(content);
  });

  test('from a newer version are left as they are', () => {
    const { core, path, notices } = coreWith('{"version":99}');
    expect(core.updateSettings({ proxy: { port: 1 } }).proxy.port).toBe(1);
    expect(notices).toEqual([expect.stringContaining('newer Tapline')]);
    expect(readFileSync(path, 'utf8')).toBe('{"version":99}');
  });

  test('that cannot be saved still apply, with a warning', () => {
    const logged = [];
    const core = testCore({ log: (message) => logged.push(message) });
    mkdirSync(join(core.options.dataDir, 'settings.json'));
    expect(core.updateSettings({ proxy: { port: 1 } }).proxy.port).toBe(1);
    expect(logged).toEqual([expect.stringMatching(/^Cannot write .*until Tapline quits/)]);
  });

  test('refuse a bad value by its name, and keep the old one', async () => {
    const core = testCore();
    await expect(invokerOf(core.handlers)('settings.update', { proxy: { port: 70000 } })).rejects.toThrow('proxy.port');
    expect(core.settings.proxy.port).toBe(8888);
  });
});

test('an older file passes through each later migration', () => {
  const path = join(scratchFolder(), 'old.json');
  writeFileSync(path, '{"version":2,"steps":[]}');
  const step = (name) => (document) => ({ steps: [...document.steps, name] });
  const format = { name: 'x', schema: z.object({ steps: z.array(z.string()) }), migrations: ['2', '3', '4'].map(step) };
  expect(readVersioned(path, format).steps).toEqual(['3', '4']);
});

test('a call is refused for an unknown name or a bad argument', async () => {
  const invoke = invokerOf(testCore().handlers);
  await expect(invoke('constructor')).rejects.toThrow('no call named');
  await expect(invoke('settings.update', 7)).rejects.toThrow('Bad argument for settings.update');
});
