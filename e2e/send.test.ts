import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { devNull } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { client, expired, testCa, trusted } from '../certs/index.ts';
import { scratchFolder } from '../src-main/base/testing/core.ts';
import { digestOrigin, fakeProxy, origin, sha256 } from '../src-main/traffic/client/testing/servers.ts';
import { closedPort, http2Origin } from '../src-main/traffic/proxy/testing/origins.ts';
import { runCli, runProgram } from './support/command.ts';
import { program } from './support/programs.ts';

const curl = program('curl');
const USER = 'Mufasa:Circle of Life';

/** `/redirect/CODE`, `/status/CODE` and a few ways to go wrong. */
function site({ url, headers }, response) {
  const [, kind, code] = new URL(url, 'http://x').pathname.split('/');
  response.sendDate = false;
  if (kind === 'redirect')
    response
      .writeHead(Number(code), { Location: '/end', 'Set-Cookie': ['a=1; Path=/', 'b=2; Path=/other; HttpOnly'] })
      .end('moved');
  else if (kind === 'loop') response.writeHead(302, { Location: url }).end();
  else if (kind === 'status') response.writeHead(Number(code)).end('status body');
  else if (kind === 'gzip') response.writeHead(200, { 'Content-Encoding': 'gzip' }).end(gzipSync('packed'));
  else if (kind === 'cut') response.writeHead(200, { 'Content-Length': 9 }).write('half', () => response.socket.end());
  else if (kind === 'empty') response.socket.end();
  else if (kind !== 'hang') response.end(`ok ${headers.cookie ?? ''}`);
}

function folderOfFiles() {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'a b.txt'), 'one &\r\ntwo é\n');
  writeFileSync(join(cwd, 'data.json'), Buffer.from([0, 255, 13, 10]));
  writeFileSync(join(cwd, 'headers'), 'X-One: 1\nX-Two: 2\n');
  return cwd;
}

/** A request, without what may differ: the order of headers, the client's name, and a random boundary. */
function comparable({ method, url, rawHeaders, headers, body }) {
  const boundary = /boundary=(.*)/.exec(headers['content-type'])?.[1];
  const neutral = (text) => (boundary ? text.replaceAll(boundary, 'BOUNDARY') : text);
  const lines = rawHeaders.flatMap((name, at) => (at % 2 ? [] : neutral(`${name}: ${rawHeaders[at + 1]}`)));
  const own = boundary ? /^(Expect|Content-Length)/ : /^Expect/;
  const kept = lines
    .filter((line) => !own.test(line))
    .map((line) => line.replace(/(curl|tapline)\/.*|^(Accept-Encoding):.*/, '$2'));
  return { method, url, headers: kept.sort(), body: neutral(body.toString('latin1')) };
}

describe.skipIf(curl.missing)('tapline send does as curl does', () => {
  // Arguments are separated by two spaces.
  test.each([
    '/a/./b/../c?x=%zz#part  -H  X-A: 1  -H  x-a: é  -H  Accept:  -H  X-Empty;  -H  @headers  -A  me  -u  u:p:é  -b  a=1; b=2',
    '/  -XPOST',
    '/  -d  a=1  -d  @a b.txt  --data-raw  @x  --data-binary  @data.json  -d  @-',
    '/  --data-urlencode  a=b c&é  --data-urlencode  =x=y  --data-urlencode  n@a b.txt  --data-urlencode  p+q',
    '/  --json  {"a":  --json  1}  -X  PATCH',
    '/  --data-binary  @-  -H  Content-Type:',
    '/  -F  a=1  -F  f=@a b.txt  -F  g=@data.json  -F  h=@data.json;type=a/b;filename=q"x  -F  t=<data.json  -F  j={};type=application/json',
    '/up/  -T  a b.txt',
    '/up  -T  -',
    '/q?x=1  -G  -d  a=1  --data-urlencode  b=c d',
    '/  -I',
    '/redirect/302  -iL  -d  a=1',
    '/redirect/302  -L  -X  POST  -d  a=1',
    '/redirect/303  -L  -T  data.json',
    '/redirect/307  -L  -F  f=@a b.txt  -b  missing',
    '/redirect/301',
    '/loop  -L  --max-redirs  2',
    '/status/404',
    '/status/404  -f',
    '/status/404  -fi',
    '/%7e?a=[1]  -g',
    '/redirect/302  -IL',
    '/loop  -L  --max-redirs  0',
    '/status/500  --retry  1  --retry-delay  1  -f',
    '/  -H  Host: other.test  -H  Transfer-Encoding: chunked  -d  abc',
    '/  -d    -X  GET',
    '/  -F  a=<-  -F  b=1;filename=x.png',
    '/status/503  --retry  1  --retry-delay  1  -d  a',
    '/gzip',
    '/gzip  --compressed  -i',
    '/cut',
    '/empty',
    '/hang  --max-time  1',
    '/  -T  missing',
    '/  -F  f=@missing',
    '/  -o  no/such/folder',
    '/  -d  a  -F  b=c',
    '/  -T  data.json  -d  a',
    '/  -T  data.json  -F  a=b',
    '/up  -T  data.json  --no-progress-meter',
  ])('%s', async (line) => {
    const { url, seen } = await origin(site);
    const [path, ...flags] = line.split('  ');
    const options = { cwd: folderOfFiles(), input: 'from\nstdin' };
    const outcome = ({ code, bytes }) => ({
      code,
      output: bytes.toString('latin1'),
      requests: seen.splice(0).map(comparable),
    });
    const theirs = outcome(await runProgram(curl.path, ['-q', '-s', url + path, ...flags], options));
    expect(outcome(await runCli(['send', '-s', url + path, ...flags], options))).toEqual(theirs);
  });

  test('with a cookie file that each can read from the other', async () => {
    const { url } = await origin(site);
    const cwd = scratchFolder();
    await runCli(['send', '-c', 'ours', `${url}/redirect/302`], { cwd });
    await runProgram(curl.path, ['-q', '-c', 'theirs', `${url}/redirect/302`], { cwd });
    expect((await runProgram(curl.path, ['-q', '-b', 'ours', `${url}/other`], { cwd })).stdout).toBe('ok b=2; a=1');
    expect((await runCli(['send', '-b', 'theirs', `${url}/other`], { cwd })).stdout).toBe('ok b=2; a=1');
  });
});

describe('tapline send', () => {
  const send = (...args) => runCli(['send', ...args]);

  test('exits with curl’s code, and says why unless silent', async () => {
    const [bad, closed] = [await origin(site, expired()), await closedPort()];
    const cases = [
      [7, 'refused the connection', `127.0.0.1:${closed}`],
      [7, 'upstream proxy cannot be reached', '-x', `127.0.0.1:${closed}`, bad.url],
      [60, 'expired on', '--cacert', testCa().certFile, bad.url],
      [77, 'does not exist', '--cacert', 'missing.pem', bad.url],
      [3, 'The URL holds a line break', `${bad.url}/\r\nX: 1`],
      [2, 'The header "X" holds a line break', '-H', 'X: 1\r\nY: 2', bad.url],
    ];
    for (const [code, message, ...args] of cases)
      expect(await send(...args)).toMatchObject({ code, stdout: '', stderr: expect.stringContaining(message) });
    expect(await send('-s', bad.url)).toMatchObject({ code: 60, stderr: '' });
    expect(bad.seen).toEqual([]);
  });

  test('answers Digest with a body from standard input, through a proxy from the environment', async () => {
    const [{ url }, proxy] = [await digestOrigin(undefined, trusted()), await fakeProxy()];
    const input = Buffer.alloc(3_000_000, 'x');
    const env = { https_proxy: `127.0.0.1:${proxy.port}` };
    const { stdout } = await runCli(['send', '-k', '--digest', '-u', USER, '-U', 'p:q', '-T', '-', url], {
      input,
      env,
    });
    expect([stdout, proxy.seen[0].headers['proxy-authorization']]).toEqual([sha256(input), `Basic ${btoa('p:q')}`]);
  });

  test('speaks HTTP/2 with a client certificate, writes a file, prints timings, and keeps no state', async () => {
    const { port } = await http2Origin((stream) => stream.respond({}, { sendDate: false }) ?? stream.end('h2'), {
      requestCert: true,
      ca: testCa().cert,
    });
    const folder = scratchFolder();
    const [file, dataDir] = [join(folder, 'out'), join(folder, 'data')];
    const tls = ['--cacert', testCa().certFile, '--cert', client().certFile, '--key', client().keyFile];
    const { stderr } = await runCli(
      ['send', ...tls, '--http2', '-i', '-o', file, '--timings', `https://localhost:${port}`],
      { env: { TAPLINE_DATA_DIR: dataDir } },
    );
    expect(readFileSync(file, 'utf8')).toMatch(/^HTTP\/2 200 \r\n.*\r\nh2$/s);
    expect(stderr).toMatch(/dns .* ms\n +connect .*\n +tls .*\n +send .*\n +wait .*\n +receive .*\n +total /);
    expect(existsSync(dataDir)).toBe(false);
  });
});

test.skipIf(curl.missing)('--url, --resolve, -D, -w and -v mean what they do in curl', async () => {
  const { port } = await origin(site);
  const names =
    'http_code num_redirects url_effective size_download size_header method remote_ip num_connects exitcode';
  const format = `${names.replace(/\w+/g, '%{$&}')} %header{content-length} 100%%\\n`;
  const args = [
    '-sLv',
    '--url',
    `http://a.test:${port}/redirect/302`,
    '--resolve',
    `a.test:${port}:127.0.0.1`,
    '-D',
    '-',
    '-w',
    format,
  ];
  const [ours, theirs] = await Promise.all([runCli(['send', ...args]), runProgram(curl.path, ['-q', ...args])]);
  expect(ours.stdout).toBe(theirs.stdout);
  const heads = ({ stderr }) => stderr.split(/\r?\n/).filter((line) => /^(?:<|> (?:GET|Host))/.test(line));
  expect(heads(ours)).toEqual(heads(theirs));
  expect((await runCli(['send', '--resolve', 'a.test:80', 'a.test'])).code).toBe(49);
});

test.skipIf(curl.missing)('--connect-to, -4, -6 and --url-query mean what they do in curl', async () => {
  const { port } = await origin(site);
  const shown = ['-sq', '-o', devNull, '-w', '%{exitcode} %{http_code} %{url_effective}'];
  const fixed = ['--resolve', `b.test:${port}:127.0.0.1`];
  const cases = [
    ['--connect-to', 'other.test:80:127.0.0.1:1', '--connect-to', `A.test::b.test:${port}`, ...fixed, 'http://a.test/'],
    ['--connect-to', `::127.0.0.1:${port}`, '--url-query', 'a=b', 'http://a.test:81/'],
    ['--connect-to', `127.0.0.1:1::${port}`, 'http://127.0.0.1:1/'],
    ['-6', '-4', ...fixed, `http://b.test:${port}/`],
  ];
  for (const args of cases) {
    const all = ['--noproxy', '*', ...shown, ...args];
    const [ours, theirs] = await Promise.all([runCli(['send', ...all]), runProgram(curl.path, ['-q', ...all])]);
    expect([ours.stdout, ours.code]).toEqual([theirs.stdout, 0]);
  }
  const refused = await runCli(['send', '-6', ...fixed, `http://b.test:${port}/`]);
  expect(refused).toMatchObject({ code: 6, stderr: expect.stringContaining('no IPv6 address') });
  expect((await runCli(['send', '--connect-to', 'a.test', 'a.test'])).code).toBe(49);
});
