import { join } from 'node:path';
import { expect, test } from 'vitest';
import { explainStartFailure } from './start-failure.ts';

const BINARY = '/home/my apps/electron';

test.each([
  'The SUID sandbox helper binary was found, but is not configured correctly.',
  'No usable sandbox! If you are running on Ubuntu 23.10+',
])('a sandbox that cannot start comes with the command that mends it: %s', (line) => {
  const { obstacle, fix } = explainStartFailure(BINARY, [line, '[end of stack trace]'], 'SIGTRAP');
  expect(obstacle).toContain('sandbox');
  expect(fix).toContain(`sudo chmod 4755 '${join('/home/my apps', 'chrome-sandbox')}'`);
});

test('any other failure is named by its library, its last line or its signal', () => {
  const cause = (...lines) => explainStartFailure(BINARY, lines, 'SIGSEGV').obstacle;
  expect(cause('electron: error while loading shared libraries: libnss3.so: cannot open')).toContain('libnss3.so is');
  expect(cause('first', 'Missing X server')).toBe('Electron could not start (Missing X server)');
  expect(cause()).toBe('Electron could not start (SIGSEGV)');
});
