import { expect, test } from 'vitest';
import { avoidDeviceName } from './device-names.ts';

test('only a name that Windows would take for a device is changed', () => {
  const names = ['CON', 'nul.v2.json', 'com1 .txt', 'console.js', 'aux data', 'a.con'];
  expect(names.map(avoidDeviceName)).toEqual(['CON_', 'nul_.v2.json', 'com1_ .txt', 'console.js', 'aux data', 'a.con']);
});
