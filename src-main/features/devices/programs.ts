import { execFile } from 'node:child_process';
import { accessSync, constants, statSync } from 'node:fs';
import { basename, delimiter, join } from 'node:path';
import { codeOf, UserError } from '../../../src-shared/user-error.ts';
import { userEnvironment } from '../../base/user-environment.ts';

/** A program and its arguments. No shell reads them. */
export type Command = readonly [program: string, ...args: string[]];

/** Runs a command and gives what it printed. Rejects with a `UserError` that quotes its complaint. */
export type Run = (command: Command, timeoutMs?: number) => Promise<string>;

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** The path of a program on the `PATH`, or else in one of `folders`. */
export function findProgram(name: string, folders: readonly string[] = []): string | undefined {
  const file = process.platform === 'win32' ? `${name}.exe` : name;
  return [...(process.env.PATH ?? '').split(delimiter), ...folders]
    .filter(Boolean)
    .map((folder) => join(folder, file))
    .find(isProgram);
}

export const run: Run = ([program, ...args], timeoutMs = 20_000) =>
  new Promise((resolve, reject) => {
    const options = { env: userEnvironment(), timeout: timeoutMs, windowsHide: true };
    const child = execFile(program, args, options, (error, stdout, stderr) => {
      if (!error) return resolve(stdout);
      const name = basename(program);
      if (codeOf(error) === 'ENOENT') return reject(new UserError(`${name} is not installed.`, 'program-missing'));
      const complaint = (stderr.trim() || stdout.trim()).slice(0, 400) || `it exited with ${error.code}`;
      const message = error.killed ? `${name} did not finish in time.` : `${name} failed: ${complaint}`;
      reject(new UserError(message, 'program-failed'));
    });
    child.stdin?.on('error', () => {}).end();
  });
