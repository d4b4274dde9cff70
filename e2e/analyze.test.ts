import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { testCa } from '../certs/index.ts';
import { scratchFolder } from '../src-main/base/testing/core.ts';
import { runCli } from './support/command.ts';
import { startOrigin } from './support/origins.ts';
import { program } from './support/programs.ts';
import { serveTapline } from './support/tapline.ts';

/** Four runs of curl, over HTTP/1.1, to an origin that speaks HTTP/2. */
async function recordFourRuns() {
  const folder = scratchFolder();
  const capture = join(folder, 'run.tapline');
  const [origin, tapline] = await Promise.all([
    startOrigin(),
    serveTapline(join(folder, 'data'), ['--capture', capture]),
  ]);
  onTestFinished(origin.close);
  for (const path of 'abcd') await tapline.curl('--http1.1', `${origin.url}/${path}`);
  await tapline.stop();
  return { folder, capture, origin };
}

const findingsIn = ({ stdout }) => JSON.parse(stdout).findings;

describe.skipIf(program('curl').missing)('tapline analyze', () => {
  test('prints the same findings for a capture and its HAR, and can fail a build', async () => {
    const { folder, capture } = await recordFourRuns();
    const json = await runCli(['analyze', capture, '--json']);
    expect(json).toMatchObject({ code: 0, stderr: '' });
    expect(findingsIn(json)).toMatchObject([
      { id: 'connection-not-reused', host: 'localhost', costMs: expect.any(Number), exchanges: [2, 3, 4] },
    ]);
    const har = join(folder, 'run.har');
    await runCli(['convert', capture, har]);
    expect(findingsIn(await runCli(['analyze', har, '--json']))).toEqual(findingsIn(json));

    const gated = await runCli(['analyze', capture, '--fail-on', 'heavy-image,connection-not-reused']);
    expect(gated).toMatchObject({ code: 1, stdout: expect.stringContaining('4 requests opened 4 connections') });
    expect((await runCli(['analyze', capture, '--fail-on', 'heavy-image'])).code).toBe(0);
    const narrowed = await runCli(['analyze', capture, '--fail-on=any', '--filter', 'path=/a']);
    expect(narrowed).toMatchObject({ code: 0, stdout: 'No findings in 1 HTTP exchange.\n' });
  }, 90_000);

  test('probes only when asked, and verifies the certificate', async () => {
    const { folder, capture, origin } = await recordFourRuns();
    let connections = 0;
    origin.server.on('connection', () => connections++);
    const args = ['analyze', capture, '--data-dir', join(folder, 'data'), '--fail-on', 'http2-not-used'];
    expect(await runCli(args)).toMatchObject({ code: 0, stdout: expect.stringContaining('--probe') });
    expect(connections).toBe(0);
    const untrusted = await runCli([...args, '--probe']);
    expect(untrusted).toMatchObject({ code: 0, stderr: expect.stringContaining('could not be probed') });
    expect((await runCli([...args, '--probe', '--trust', testCa().certFile])).code).toBe(1);
  }, 90_000);
});

test('tapline analyze refuses an unknown id, and a file that is no capture', async () => {
  const path = join(scratchFolder(), 'notes.txt');
  writeFileSync(path, 'hello');
  const mistyped = await runCli(['analyze', path, '--fail-on', 'slow']);
  expect(mistyped).toMatchObject({ code: 2, stderr: expect.stringContaining('connection-not-reused') });
  expect(await runCli(['analyze', path])).toMatchObject({ code: 1, stderr: expect.stringContaining('notes.txt') });
});
