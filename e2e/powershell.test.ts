// PowerShell 7 stands in for Windows PowerShell: it parses the same language, and runs what needs no Windows.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { testCa } from '../certs/index.ts';
import { scratchFolder } from '../src-main/base/testing/core.ts';
import { trustStores } from '../src-main/features/devices/computer/trust-stores.ts';
import { planWindowsProxy } from '../src-main/features/devices/computer/windows-proxy.ts';
import { powerShell, powerShellLine } from '../src-main/features/devices/quoting.ts';
import { shellLines } from '../src-main/features/devices/terminal/shell-lines.ts';
import {
  powerShellUndoScript,
  powerShellWatchdog,
  runOnceCommands,
} from '../src-main/features/devices/undo/watchdog.ts';
import { LIST_WINDOWS_ROOTS } from '../src-main/net/trust/roots.ts';
import { runProgram } from './support/command.ts';
import { program } from './support/programs.ts';

const pwsh = program('pwsh', 'powershell');
const ODD = `O'Neil’s $HOME & 100%`;

const run = (script, env = {}) =>
  runProgram(pwsh.path, powerShell(script).slice(1), {
    env: { ...process.env, POWERSHELL_TELEMETRY_OPTOUT: '1', POWERSHELL_UPDATECHECK: 'Off', ...env },
  });

/** A script, and those that it holds as encoded commands. */
const withInner = (script) => [
  script,
  ...[...script.matchAll(/-EncodedCommand'? '?([\w+/=]+)/g)].flatMap(([, inner]) =>
    withInner(Buffer.from(inner, 'base64').toString('utf16le')),
  ),
];

describe.skipIf(pwsh.missing)('PowerShell', () => {
  test('parses every script that Tapline writes for Windows', async () => {
    const { apply, restore } = await planWindowsProxy(
      async () => `    AutoConfigURL    REG_SZ    http://a/${ODD}`,
      8888,
    );
    const stores = trustStores(
      'win32',
      { path: `C:\\${ODD}\\ca.pem`, fingerprint: '', pem: testCa().cert },
      () => true,
    );
    const scripts = [
      ...[...apply, ...stores.flatMap(({ trust, untrust }) => [trust, untrust])].map(powerShellLine),
      powerShellUndoScript(restore, [`C:\\${ODD}\\undo.json`]),
      powerShellWatchdog(`C:\\${ODD}\\undo.ps1`, 42),
      LIST_WINDOWS_ROOTS,
      'if (unclosed',
    ].flatMap(withInner);
    const file = join(scratchFolder(), 'scripts.json');
    writeFileSync(file, JSON.stringify(scripts));
    const { stdout } = await run(
      `foreach ($script in (Get-Content -Raw -Encoding UTF8 $env:SCRIPTS | ConvertFrom-Json)) {
        $faults = $null
        [void][Management.Automation.Language.Parser]::ParseInput($script, [ref]$null, [ref]$faults)
        $faults.Count -eq 0
      }`,
      { SCRIPTS: file },
    );
    expect(stdout.trim().split(/\s+/)).toEqual([...Array(scripts.length - 1).fill('True'), 'False']);
  });

  test("in constrained language mode skips telling WinINet, and does not fail the proxy's change", async () => {
    const { apply } = await planWindowsProxy(async () => '', 8888);
    const announce = Buffer.from(apply.at(-1).at(-1), 'base64').toString('utf16le');
    const file = join(scratchFolder(), 'announce.ps1');
    writeFileSync(file, announce);
    const constrained = `$ExecutionContext.SessionState.LanguageMode = 'ConstrainedLanguage'; Invoke-Expression (Get-Content -Raw $env:SCRIPT)`;
    expect(await run(constrained, { SCRIPT: file })).toMatchObject({ code: 0, stderr: '' });
  });

  test('sets variables from the lines of the Terminals guide', async () => {
    const lines = shellLines('powershell', { A: ODD, B: undefined });
    const print = powerShellLine([process.execPath, '-p', 'JSON.stringify([process.env.A,process.env.B])']);
    expect(JSON.parse((await run(`${lines}\n${print}`, { B: 'set' })).stdout)).toEqual([ODD, null]);
  });

  test('undoes a change at the next logon, from a line that RunOnce takes', async () => {
    const folder = scratchFolder();
    const [script, undone] = [join(folder, `${ODD}.ps1`), join(folder, 'undone')];
    const write = 'fs.writeFileSync(process.argv[1],process.argv[2])';
    const ours = { command: [process.execPath, '-p', '8888'], prints: '8888' } as const;
    const commands = [[process.execPath, '-e', write, undone, ODD] as const];
    writeFileSync(script, powerShellUndoScript([{ ours, commands }], [script]));
    await run(/-C "(.*)"$/.exec(runOnceCommands(script).add.at(-1))[1]);
    expect([readFileSync(undone, 'utf8'), existsSync(script)]).toEqual([ODD, false]);

    const usual = `C:\\Users\\${'u'.repeat(64)}\\AppData\\Local\\tapline\\Data\\undo\\system-proxy-12345678.ps1`;
    expect(runOnceCommands(usual).add.at(-1).length).toBeLessThanOrEqual(260);
  });
});
