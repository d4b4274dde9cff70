import { CommanderError } from 'commander';
import { createProgram } from './program.ts';
import { describeError, exitWithReader, warn } from './terminal.ts';

const BAD_USAGE = 2;

/** Runs the `tapline` command with these arguments, and gives its exit code. A command's action lasts as long as its work. */
export async function runProgram(args: string[]): Promise<number> {
  exitWithReader();
  try {
    await createProgram(args).parseAsync(args, { from: 'user' });
    return Number(process.exitCode ?? 0);
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 1 ? BAD_USAGE : error.exitCode;
    warn(describeError(error));
    return new Promise(() => process.stderr.write('', () => process.exit(1)));
  }
}
