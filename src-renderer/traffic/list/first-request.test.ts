import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { firstRequestCommand } from './first-request.ts';

const proxy = { url: 'http://127.0.0.1:8888', testUrl: 'https://tapline.test/' };

test.skipIf(process.platform === 'win32')('a POSIX shell passes an awkward path to curl unchanged', () => {
  const caPath = `/home/o'brien/Application Support/$HOME "x" \`y\`/ca.pem`;
  const script = `curl() { printf '%s\\n' "$@"; }; ${firstRequestCommand({ ...proxy, caPath }, 'darwin')}`;
  const words = execFileSync('sh', ['-c', script], { encoding: 'utf8' }).trimEnd().split('\n');
  expect(words).toEqual(['-x', proxy.url, '--cacert', caPath, proxy.testUrl]);
});

test('Windows gets the real curl, and double quotes', () => {
  expect(firstRequestCommand({ ...proxy, caPath: 'C:\\Users\\Ann Lee\\ca.pem' }, 'win32')).toBe(
    'curl.exe --ssl-no-revoke -x http://127.0.0.1:8888 --cacert "C:\\Users\\Ann Lee\\ca.pem" https://tapline.test/',
  );
});
