import { constants } from 'node:os';
import { codeOf, messageOf } from '../../../src-shared/user-error.ts';
import { onStopSignal } from './stop-signals.ts';
import { warn } from './terminal.ts';

/** The exit codes that shells give. */
const NOT_FOUND = 127;
const NOT_EXECUTABLE = 126;
const SIGNALLED = 128;

/** Runs a program to its end, on our terminal, and gives the exit code that a shell would. */
export async function runChild(program: string, args: string[], env: NodeJS.ProcessEnv): Promise<number> {
  // Unlike Node's own, this finds and quotes for the `.cmd` files that npm and flutter are on Windows.
  const { default: spawn } = await import('cross-spawn');
  const child = spawn(program, args, { env, stdio: 'inherit' });
  onStopSignal((signal) => {
    // A terminal sends Ctrl+C to the child as well, and many programs take a second one as an order to quit at once.
    // On Windows only the console can send one, whatever the input is.
    const windows = process.platform === 'win32';
    const fromKeyboard = (signal === 'SIGINT' || signal === 'SIGBREAK') && (windows || process.stdin.isTTY);
    if (!fromKeyboard) child.kill(windows ? 'SIGTERM' : signal);
  });
  return new Promise((resolve) => {
    child.on('close', (code, signal) => resolve(signal ? SIGNALLED + constants.signals[signal] : (code ?? 1)));
    child.on('error', (error) => {
      const missing = codeOf(error) === 'ENOENT';
      const cause = codeOf(error) === 'EACCES' ? 'it is not executable' : messageOf(error);
      warn(`Cannot run ${program}: ${missing ? 'there is no such command' : cause}.`);
      resolve(missing ? NOT_FOUND : NOT_EXECUTABLE);
    });
  });
}

/** Whether an exit code of `runChild` is the program's own. */
export const hasStarted = (code: number): boolean => code !== NOT_FOUND && code !== NOT_EXECUTABLE;
