import { chmodSync, existsSync, lstatSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { codeOf, UserError } from '../../../src-shared/user-error.ts';
import { writeAtomically } from '../../base/files/atomic.ts';
import { fileError } from '../../base/files/file-error.ts';
import { run } from '../../features/devices/programs.ts';
import { shLine, shWord } from '../../features/devices/quoting.ts';
import { SAVED_NODE_OPTIONS } from './environment.ts';

/** Has the packaged app act as the `tapline` command, for the arguments after `--`. */
export const COMMAND_LINE = '--command-line';

/** Chromium's own log is noise in a command's output. */
const COMMAND_SWITCHES = ['--log-level=3', COMMAND_LINE, '--'];
const SWITCHES = COMMAND_SWITCHES.join(' ');
const NO_DISPLAY = "tapline: The desktop app's command needs a display. Where there is none, install the npm package.";
const SIGNATURE = 'Written by Tapline, and safe to delete.';

/** A script that runs `app`, a program and its switches, as the `tapline` command. */
export function launcherScript(app: readonly [string, ...string[]], platform: string): string {
  if (platform === 'win32') {
    const line = app.map((word) => `"${word.replaceAll('%', '%%')}"`).join(' ');
    // Delayed expansion copies a value with quotes or `&` as it is, but would take `!` out of the arguments.
    const save = [
      'setlocal EnableDelayedExpansion',
      `set "${SAVED_NODE_OPTIONS}=!NODE_OPTIONS!"`,
      'setlocal DisableDelayedExpansion',
    ];
    return [`rem ${SIGNATURE}`, ...save, `${line} ${SWITCHES} %*`].map((one) => `@${one}\r\n`).join('');
  }
  // Chromium exits at once on Linux if it finds no display, as over SSH.
  const guard = `[ -n "$DISPLAY$WAYLAND_DISPLAY" ] || { echo ${shWord(NO_DISPLAY)} >&2; exit 1; }\n`;
  const save = `export ${SAVED_NODE_OPTIONS}="$NODE_OPTIONS"\n`;
  return `#!/bin/sh\n# ${SIGNATURE}\n${platform === 'linux' ? guard : ''}${save}exec ${shLine(app)} ${SWITCHES} "$@"\n`;
}

/**
 * Runs `app` as the `tapline` command for a program that passes on little of its environment, as MCP clients do.
 * On Linux that loses the display. Under Wayland, `XAUTHORITY` is not needed and changes at each login.
 */
export function standaloneCommand(app: [string, ...string[]]): [string, ...string[]] {
  if (process.platform !== 'linux') return [...app, ...COMMAND_SWITCHES];
  const { env } = process;
  const names = [
    'DISPLAY',
    'XDG_RUNTIME_DIR',
    'XDG_SESSION_TYPE',
    env.WAYLAND_DISPLAY ? 'WAYLAND_DISPLAY' : 'XAUTHORITY',
  ];
  return ['env', ...names.flatMap((name) => (env[name] ? `${name}=${env[name]}` : [])), ...app, ...COMMAND_SWITCHES];
}

/** A place that is on the PATH of a new account. */
export function launcherPath(): string {
  if (process.platform === 'win32') return join(process.env.LOCALAPPDATA ?? '', 'Microsoft/WindowsApps/tapline.cmd');
  return process.platform === 'darwin' ? '/usr/local/bin/tapline' : join(homedir(), '.local/bin/tapline');
}

/** Copies a file with macOS's own prompt for an administrator's password. The paths travel as arguments. */
const copyAsAdministrator = (from: string, to: string): Promise<string> => {
  const script = 'do shell script (item 1 of argv) with administrator privileges';
  const line = `${shLine(['mkdir', '-p', dirname(to)])} && ${shLine(['install', '-m', '755', from, to])}`;
  return run(['/usr/bin/osascript', '-e', 'on run argv', '-e', script, '-e', 'end run', line], 5 * 60_000);
};

/** Writes the launcher, and says what the user can now do. Another program's `tapline` is left alone. */
export async function installLauncher(path: string, script: string, dataDir: string): Promise<string> {
  const isOurs = existsSync(path) && readFileSync(path, 'latin1').includes(SIGNATURE);
  if (!isOurs && lstatSync(path, { throwIfNoEntry: false }))
    throw new UserError(`${path} is already there, perhaps from npm. Remove it first to use this app's command.`);
  try {
    writeAtomically(path, script);
    chmodSync(path, 0o755);
  } catch (error) {
    if (process.platform !== 'darwin' || codeOf(error) !== 'EACCES') throw fileError('write', path, error);
    const draft = join(dataDir, 'electron', 'launcher');
    writeAtomically(draft, script);
    await copyAsAdministrator(draft, path);
  }
  const found = process.platform !== 'linux' || process.env.PATH?.split(delimiter).includes(dirname(path));
  return `The command is at ${path}. ${found ? 'Open a new terminal' : `Add ${dirname(path)} to your PATH`}, and try tapline --help.`;
}
