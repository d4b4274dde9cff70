import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runProgram } from '../../../e2e/support/command.ts';
import { dart, dartProject, runDart } from '../../../e2e/support/dart.ts';
import { program } from '../../../e2e/support/programs.ts';
import { onWire } from '../../../src-shared/model/index.ts';
import { scratchFolder } from '../../base/testing/core.ts';
import { ALL_BYTES, bodyOf, composerRig } from './testing/rig.ts';

const [bash, curl, python] = ['bash', 'curl', 'python3'].map((name) => program(name));
const NASTY = 'it\'s "q" 100% %PATH% $HOME $(false) `false` !! \\n [a] {b,c} ^&|<>';
const HEADERS = [`X-Nasty: ${NASTY}`, 'X-Twice: 1', 'X-Twice: 2', 'X-Empty: ', 'X-Latin: caf\xe9', 'Accept: a/b'];
const BODIES = [
  `${NASTY}\n`,
  '@/not/a/file',
  onWire('é☃\u2028\t\r\n\n'),
  '-\0',
  ALL_BYTES,
  '\xff\xfe1',
  'x'.repeat(200_000),
];

const RUNNERS = {
  curl: [bash.path, []],
  fetch: [process.execPath, ['--input-type=module']],
  python: [python.path, ['-']],
};

function partsOf(message) {
  const [line, ...headers] = message.slice(0, message.indexOf('\r\n\r\n')).split('\r\n');
  return { line, headers: headers.map((one) => one.trimEnd()), body: bodyOf(message) };
}

async function run({ call, seen }, format, subject) {
  const input = await call('composer.snippet', { subject, format });
  const before = seen.length;
  const { code, stderr } = await runProgram(...RUNNERS[format], { input });
  expect({ code, requests: seen.length - before }, stderr).toEqual({ code: 0, requests: 1 });
  return partsOf(seen.at(-1));
}

test.skipIf(bash.missing || curl.missing)(
  'the curl command sends the same bytes, and pastes back as them',
  async () => {
    const rig = await composerRig();
    const requests = [
      ...BODIES.map((body) => ["POST /a/../b?q[]={1,2}&'$x=%zz", HEADERS, body]),
      ['GET /with-body', [], 'a'],
      ['PROPFIND /', ['User-Agent: ']],
      ['POST /', ['Content-Length: 0']],
    ];
    for (const request of requests) {
      const subject = await rig.capture(...request);
      const original = partsOf(rig.seen.at(-1));
      expect(await run(rig, 'curl', subject)).toEqual(original);
      const text = await rig.call('composer.snippet', { subject, format: 'curl' });
      const [{ draft, notes }] = (await rig.call('composer.paste', { text })).requests;
      await rig.send({ draft });
      expect({ ...partsOf(rig.seen.at(-1)), notes }).toEqual({ ...original, notes: [] });
    }
    const raw = await rig.capture('GET /caf\xe9');
    expect((await run(rig, 'curl', raw)).line).toBe('GET /caf\xe9 HTTP/1.1');
  },
);

test('the command for cmd pastes back as the same request, and writes any other body to a file', async () => {
  const { call, capture, send, seen } = await composerRig();
  const subject = await capture('POST /?a=%20&b=[1]', [`X: ${NASTY}\\`], `${NASTY}\n\n`);
  const text = await call('composer.snippet', { subject, format: 'curl-cmd' });
  await send({ draft: (await call('composer.paste', { text })).requests[0].draft });
  expect(seen[1]).toBe(seen[0]);
  const binary = await call('composer.snippet', { subject: await capture('PUT /', [], ALL_BYTES), format: 'curl-cmd' });
  expect(binary).toContain(`echo ${btoa(ALL_BYTES)}\n`);
  expect(binary).toContain('--data-binary ^"@tapline-body.bin^"');
});

for (const format of ['fetch', 'python']) {
  test.skipIf(format === 'python' && python.missing)(`the ${format} code sends the same headers and body`, async () => {
    const rig = await composerRig();
    for (const body of [BODIES[0], BODIES[2], ALL_BYTES]) {
      const sent = await run(rig, format, await rig.capture('PUT /a?b=%20&c=$', HEADERS, body));
      expect(sent).toMatchObject({ line: 'PUT /a?b=%20&c=$ HTTP/1.1', body });
      expect(sent.headers).toEqual(expect.arrayContaining([HEADERS[0], 'X-Twice: 1, 2', 'X-Empty:', HEADERS[4]]));
    }
  });
}

test.skipIf(bash.missing || curl.missing || python.missing)("code for a draft reads the user's files", async () => {
  const rig = await composerRig();
  const file = join(scratchFolder(), "it's; a,b.png");
  writeFileSync(file, ALL_BYTES, 'latin1');
  const parts = [
    { name: 'text', value: '@a;type=b' },
    { name: 'photo', file },
  ];
  const draft = { method: 'POST', url: rig.host, auth: { type: 'bearer', token: 't' } };
  for (const format of Object.keys(RUNNERS)) {
    const form = await run(rig, format, { draft: { ...draft, body: { type: 'multipart', parts } } });
    expect(form.body).toContain('name="text"\r\n\r\n@a;type=b\r\n');
    expect(form.body).toContain(`filename="it's; a,b.png"\r\nContent-Type: image/png\r\n\r\n${ALL_BYTES}\r\n`);
    expect(form.headers).toContain('Authorization: Bearer t');
  }
  expect((await run(rig, 'curl', { draft: { ...draft, body: { type: 'file', path: file } } })).body).toBe(ALL_BYTES);
});

test.skipIf(dart.missing)('Dart reads the same headers and body from its code, and parses a form’s', async () => {
  const { call, capture, host } = await composerRig();
  const folder = dartProject('');
  const write = async (subject) =>
    writeFileSync(join(folder, 'main.dart'), await call('composer.snippet', { subject, format: 'dart' }));
  for (const body of [BODIES[0], BODIES[2], ALL_BYTES]) {
    await write(await capture('PUT /a?b=%20&c=$', HEADERS, body));
    const { code, stdout, stderr } = await runDart(folder, 'main.dart');
    expect(code, stderr).toBe(0);
    expect(JSON.parse(stdout.slice(stdout.indexOf('{')))).toMatchObject({
      method: 'PUT',
      url: expect.stringContaining('/a?b=%20&c=$'),
      headers: { 'X-Nasty': NASTY, 'X-Twice': '1, 2', 'X-Empty': '' },
      body,
    });
  }
  const parts = [
    { name: NASTY, value: NASTY },
    { name: 'photo', file: join(folder, 'main.dart') },
  ];
  await write({ draft: { method: 'POST', url: host, body: { type: 'multipart', parts } } });
  expect(await runDart(folder, 'format', '--output=none', 'main.dart')).toMatchObject({ code: 0 });
});

test('raw HTTP is the request itself, and Dart interpolates nothing', async () => {
  const { call, capture, seen } = await composerRig();
  const subject = await capture('POST /$a', ["X: $b'"], '$c\r\n');
  expect(await call('composer.snippet', { subject, format: 'http' })).toBe(seen[0]);
  const code = await call('composer.snippet', { subject, format: 'dart' });
  expect(code).toContain(String.raw`'X': '\$b\'',`);
  expect(code).toContain(String.raw`request.bodyBytes = utf8.encode('\$c\r\n');`);
  expect(code).not.toMatch(/[^\\]\$/);
});
