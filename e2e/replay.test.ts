import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../src-main/base/testing/core.ts';
import { harEntry, harFile } from '../src-main/capture/formats/testing/convert.ts';
import { origin } from '../src-main/traffic/client/testing/servers.ts';
import { runCli } from './support/command.ts';

async function rig(files: (url: string) => Record<string, string>) {
  const server = await origin(({ url }, response) =>
    response
      .writeHead(url === '/gone' ? 404 : 200, { 'Set-Cookie': 'sid=1' })
      .end('{"token":"t0k","id":9007199254740993}'),
  );
  const cwd = scratchFolder();
  for (const [name, text] of Object.entries(files(server.url))) writeFileSync(join(cwd, name), text);
  const run = (...args: string[]) => runCli(args, { cwd, env: { TAPLINE_DATA_DIR: cwd, WHO: 'me' } });
  const sent = () => server.seen.splice(0).map(({ method, url, body }) => `${method} ${url} ${body}`.trim());
  return { ...server, cwd, run, sent };
}

test('a .http file runs in order, with its environment, cookies and values from responses', async () => {
  const { run, seen, sent } = await rig((url) => ({
    'api.http': `# @name first\nPOST {{host}}/in\n\n< ./body.txt\n###\nGET {{host}}/{{first.response.body.$.id}}?v={{v}}&k={{api_key}}\nAuthorization: Bearer {{first.response.body.$.token}}\n`,
    'body.txt': 'hello',
    'http-client.env.json': JSON.stringify({ dev: { host: url, v: 'env', api_key: 'hunter2' } }),
  }));
  const { code, stdout } = await run('replay', 'api.http', '--env', 'dev', '--var', 'v=a=b', '--json');
  expect(seen[1].headers).toMatchObject({ authorization: 'Bearer t0k', cookie: 'sid=1' });
  expect([code, sent()]).toEqual([0, ['POST /in hello', 'GET /9007199254740993?v=a=b&k=hunter2']]);
  expect(stdout).toContain('k={{api_key}}');
  expect(
    stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toMatchObject(Array(2).fill({ ok: true, status: 200 }));
  expect(await run('replay', 'api.http', '--env', 'prod')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('There are: dev.'),
  });
});

test('an unknown variable, or a read of this computer, stops its request and no other', async () => {
  const { run, sent } = await rig((url) => ({
    'api.http': [
      `GET ${url}/{{nope}}`,
      `GET ${url}/{{$processEnv WHO}}`,
      `PUT ${url}/\n\n< ./.key`,
      `GET ${url}/last`,
    ].join('\n###\n'),
    '.key': 'private',
  }));
  expect(await run('replay', 'api.http')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/nope.*\$WHO.*\.key/s),
  });
  expect(sent()).toEqual(['GET /last']);
  await run('replay', 'api.http', '--allow-local');
  expect(sent()).toEqual(['GET /me', 'PUT / private', 'GET /last']);
});

test('Postman collections and curl commands run, and convert to .http', async () => {
  const { run, sent } = await rig((url) => ({
    'postman.json': JSON.stringify({
      variable: [{ key: 'h', value: url }],
      item: [{ request: '{{h}}/a' }, { request: '{{h}}/gone' }],
    }),
    'curl.txt': `curl ${url}/a -d '{{x}}{{y}}'\ncurl -X PUT ${url}/b`,
  }));
  await run('convert', 'postman.json', 'out.http');
  expect((await run('replay', 'out.http', '--filter', 'path=/a')).code).toBe(0);
  expect((await run('replay', 'postman.json', '--fail')).code).toBe(1);
  expect((await run('replay', 'curl.txt', '--var', 'y=1')).code).toBe(0);
  expect(sent()).toEqual(['GET /a', 'GET /a', 'GET /gone', 'POST /a {{x}}1', 'PUT /b']);
  expect((await run('convert', 'out.http', 'out.har')).stdout).toContain('2 exchanges');
});

test('a capture, and the .http file made of it, must get the recorded statuses', async () => {
  const { run, cwd } = await rig((url) => ({ 'in.har': harFile(harEntry({ request: { url: `${url}/gone` } })) }));
  await run('convert', 'in.har', 'out.http');
  expect(readFileSync(join(cwd, 'out.http'), 'utf8')).toContain('# @expect 200');
  for (const file of ['in.har', 'out.http'])
    expect(await run('replay', file)).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/^FAIL 404 .*expected 200/),
    });
});
