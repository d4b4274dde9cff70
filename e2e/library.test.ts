import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { selfSigned, testCa, trusted } from '../certs/index.ts';
import { scratchFolder } from '../src-main/base/testing/core.ts';
import { checkDigest, origin } from '../src-main/traffic/client/testing/servers.ts';
import { runCli, runProgram } from './support/command.ts';

const blocks = (page, language) =>
  [...readFileSync(`docs/${page}.md`, 'utf8').matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms'))].map(
    ([, text]) => text,
  );

/** The servers that the docs speak of, and a project that has the built package installed. */
async function stage() {
  const api = await origin(({ url, headers }, response) => {
    if (url.includes('missing')) response.writeHead(404).end('no such thing');
    else response.writeHead(headers.authorization === 'Bearer abc' ? 201 : 401).end('{"id":1,"name":"Ada"}');
  }, trusted());
  const camera = await origin(({ method, headers }, response) => {
    if (checkDigest(headers.authorization, method, undefined, { username: 'admin', password: 'secret' }))
      response.end('done');
    else response.writeHead(401, { 'WWW-Authenticate': 'Digest realm="camera", nonce="n", qop="auth"' }).end();
  }, selfSigned());
  camera.server.keepAliveTimeout = api.server.keepAliveTimeout = 0;
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'image.bin'), 'firmware');
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(resolve('.'), join(cwd, 'node_modules/tapline'), 'junction');
  return {
    options: { cwd, env: { NODE_EXTRA_CA_CERTS: testCa().certFile } },
    local: (text) => text.replaceAll('https://api.example.com', api.url).replaceAll('https://192.168.1.20', camera.url),
  };
}

test.each(blocks('library', 'js').map((code) => [/console\.log.* \/\/ (.*)/.exec(code)[1], code]))(
  'the library’s example prints %s, and exits with connections still open',
  async (printed, code) => {
    const { options, local } = await stage();
    const patient = local(code).replace('new Client({', 'new Client({ idleTimeout: 0,');
    const outcome = await runProgram(process.execPath, ['--input-type=module', '-e', patient], options);
    expect(outcome).toMatchObject({ code: 0, stdout: `${printed}\n`, stderr: '' });
  },
);

test.each(blocks('client', 'sh')[0].trim().split('\n'))('%s', async (line) => {
  const { options, local } = await stage();
  const { code, stdout } = await runCli(local(line).replaceAll("'", '').split(' ').slice(1), options);
  expect([code, stdout]).toEqual([0, expect.stringMatching(/(?:"Ada"}|done)$/)]);
});
