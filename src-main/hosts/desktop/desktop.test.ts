import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { parseArguments } from './arguments.ts';
import { menuTemplate } from './menu.ts';

test('flags and files are found among Chromium’s switches', () => {
  const argv = ['electron', '--no-sandbox', '.', '--port', '9000', '--disable-gpu', 'a.har', '--allow=10.0.0.0/8'];
  expect(parseArguments(argv, true)).toEqual({
    flags: { port: 9000, allow: ['10.0.0.0/8'] },
    files: [resolve('a.har')],
  });
  expect(parseArguments(['tapline', pathToFileURL('b c.har').href], false).files).toEqual([resolve('b c.har')]);
  expect(() => parseArguments(['tapline', '--port=x'], false)).toThrow('A port is a number');
});

test('each command lands in one menu, and a bare key is no accelerator', () => {
  const commands = [
    { id: 'capture.open', title: 'Open…', group: 'Capture', shortcut: 'Mod+O' },
    { id: 'app.shortcuts', title: 'Keys', group: 'General', shortcut: '?' },
    { id: 'novel.thing', title: 'Novel', group: 'Other' },
  ];
  const placed = menuTemplate(commands, {}, 'darwin').flatMap(({ label, submenu = [] }) =>
    submenu.filter(({ id }) => id?.includes('.')).map(({ id, accelerator }) => [label, id, accelerator]),
  );
  expect(placed).toEqual([
    ['File', 'capture.open', 'CmdOrCtrl+O'],
    ['Tools', 'novel.thing', undefined],
    ['Help', 'app.shortcuts', undefined],
  ]);
});

test('a long group of tools is a submenu', () => {
  const commands = ['a', 'b', 'c'].map((id) => ({ id: `rules.${id}`, title: id, group: 'Rules' }));
  const menus = menuTemplate([{ id: 'ca.export', title: 'Save', group: 'CA' }, ...commands], {}, 'linux');
  expect(menus.find(({ label }) => label === 'Tools').submenu).toMatchObject([
    { label: 'Rules', submenu: [{ id: 'rules.a' }, { id: 'rules.b' }, { id: 'rules.c' }] },
    { type: 'separator' },
    { id: 'ca.export' },
  ]);
});
