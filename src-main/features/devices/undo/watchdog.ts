import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { Socket } from 'node:net';
import { basename } from 'node:path';
import { writeAtomically } from '../../../base/files/atomic.ts';
import { type Command, run } from '../programs.ts';
import { powerShell, powerShellLine, powerShellString, shLine, shWord } from '../quoting.ts';
import type { Restoration } from './plan.ts';

/** Waits for its input to end, which it does however Tapline dies, and then runs the script if that is still there. */
const SH_WATCHDOG = `trap '' HUP INT TERM; read -r _; [ -f "$1" ] && . "$1"`;

const RUN_ONCE = 'HKCU\\Software\\Microsoft\\Windows\\CurrentVersion\\RunOnce';

/** A script that puts everything back and, if all of it worked, removes `files`. */
function shUndoScript(restore: readonly Restoration[], files: readonly string[]): string {
  const lines = restore.flatMap(({ ours, commands }) => {
    const steps = commands.map((command) => `  ${shLine(command)} || failed=1`);
    if (!ours) return steps;
    const test = [`now=$(${shLine(ours.command)}) || failed=1`, `case $now in *${shWord(ours.prints)}*)`];
    return [...test, ...steps, 'esac'];
  });
  return `${['failed=', ...lines, `[ -n "$failed" ] || ${shLine(['rm', '-f', ...files])}`].join('\n')}\n`;
}

export function powerShellUndoScript(restore: readonly Restoration[], files: readonly string[]): string {
  const checked = (line: string): string => `${line}; if ($LASTEXITCODE -ne 0) { $failed = $true }`;
  const lines = restore.flatMap(({ ours, commands }) => {
    const steps = commands.map((command) => `  ${checked(powerShellLine(command))}`);
    if (!ours) return steps;
    const test = `if ("$now".Contains(${powerShellString(ours.prints)})) {`;
    return [checked(`$now = ${powerShellLine(ours.command)}`), test, ...steps, '}'];
  });
  const remove = `if (-not $failed) { Remove-Item -LiteralPath ${files.map(powerShellString).join(', ')} }`;
  return `${['$failed = $false', ...lines, remove].join('\r\n')}\r\n`;
}

/** PowerShell does nothing when Node detaches it, and dies with Node when it does not. So one starts another. */
export function powerShellWatchdog(script: string, pid: number): string {
  const path = powerShellString(script);
  const [program, ...args] = powerShell(
    `Wait-Process -Id ${pid}; if (Test-Path -LiteralPath ${path}) { Get-Content -Raw -Encoding UTF8 -LiteralPath ${path} | Invoke-Expression }`,
  );
  return `Start-Process -WindowStyle Hidden -FilePath ${program} -ArgumentList '${args.join(' ')}'`;
}

/**
 * Registers and withdraws an undo script for the next logon, since shutting Windows down ends the watchdog too. Windows
 * skips a RunOnce line of more than 260 characters, so this one is terse.
 */
export function runOnceCommands(script: string): { add: Command; remove: Command } {
  const value = [RUN_ONCE, '/v', `Tapline ${basename(script, '.ps1')}`, '/f'];
  const line = `powershell -NoP -W Hidden -C "gc -Raw -Encoding UTF8 -LiteralPath ${powerShellString(script)}|iex"`;
  return { add: ['reg.exe', 'add', ...value, '/d', line], remove: ['reg.exe', 'delete', ...value] };
}

export const undoScriptPath = (record: string): string =>
  record.replace(/\.json$/, process.platform === 'win32' ? '.ps1' : '.sh');

/**
 * Has a change put back if this process dies while the script beside its record exists. It takes a shell, since the
 * packaged app cannot run as Node. The function that it returns lets the watchdog go early, where that can be done.
 */
export async function startWatchdog(record: string, restore: readonly Restoration[]): Promise<() => void> {
  const script = undoScriptPath(record);
  if (process.platform === 'win32') {
    writeAtomically(script, powerShellUndoScript(restore, [record, script]));
    await run(powerShell(powerShellWatchdog(script, process.pid)));
    const { add, remove } = runOnceCommands(script);
    await run(add);
    // Tapline may be about to exit, which would end a child that it did not wait for.
    return () => void (existsSync(script) || spawnSync(remove[0], remove.slice(1), { windowsHide: true }));
  }
  writeAtomically(script, shUndoScript(restore, [record, script]));
  const child = spawn('/bin/sh', ['-c', SH_WATCHDOG, 'undo-watchdog', script], {
    cwd: '/',
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  await once(child, 'spawn');
  child.unref();
  if (child.stdin instanceof Socket) child.stdin.unref();
  return () => child.stdin.destroy();
}
