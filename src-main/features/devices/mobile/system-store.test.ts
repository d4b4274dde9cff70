import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { testCa } from '../../../../certs/index.ts';
import { runProgram } from '../../../../e2e/support/command.ts';
import { lacksNamespaces } from '../../../../e2e/support/network.ts';
import { program } from '../../../../e2e/support/programs.ts';
import { scratchFolder } from '../../../base/testing/core.ts';
import { installScript, removeScript, storeFileName } from './system-store.ts';

const [openssl, pgrep] = [program('openssl'), program('pgrep')];

test.skipIf(openssl.missing)("the file is named by OpenSSL's old subject hash", async () => {
  const { stdout } = await runProgram(openssl.path, ['x509', '-noout', '-subject_hash_old', '-in', testCa().certFile]);
  expect(await storeFileName(String(testCa().cert))).toBe(`${stdout.trim()}.0`);
});

/** A zygote and its app, each in a mount namespace of its own that, as on Android, follows /system and not /apex. */
const DEVICE = `
mount --bind system system; mount --make-shared system
mkfifo ready
unshare -m --propagation slave sh -c 'unshare -m --propagation slave sh -c "echo \\$\\$ > ready; exec sleep 60" & wait' &
export ZYGOTE=$!; read app < ready
show() { for pid in $ZYGOTE $app; do echo $(nsenter --mount=/proc/$pid/ns/mnt ls "$ROOTS"); done; }
sh install; show; sh remove; show; kill $app`;

test.skipIf(lacksNamespaces() || pgrep.missing).each([
  ['13', 'system/cacerts'],
  ['14', 'apex/cacerts'],
])('as on Android %s, running and new apps see the CA beside the roots in %s, until undone', async (_, roots) => {
  const cwd = scratchFolder();
  for (const folder of ['system/cacerts', roots, 'bin']) mkdirSync(join(cwd, folder), { recursive: true });
  const paths = { system: join(cwd, 'system/cacerts'), apex: join(cwd, 'apex/cacerts'), pushed: join(cwd, 'ca.pem') };
  const files = {
    [`${roots}/public.0`]: '',
    'ca.pem': '',
    'bin/chcon': '#!/bin/sh',
    'bin/pidof': '#!/bin/sh\necho $ZYGOTE',
    install: installScript('ours.0', paths),
    remove: removeScript(paths),
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text, { mode: 0o755 });
  const env = { PATH: `${cwd}/bin:${process.env.PATH}`, ROOTS: join(cwd, roots) };
  expect(await runProgram('unshare', ['-rm', 'sh', '-c', DEVICE], { cwd, env })).toMatchObject({
    stderr: '',
    stdout: 'ours.0 public.0\nours.0 public.0\npublic.0\npublic.0\n',
  });
});
