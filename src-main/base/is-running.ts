import { codeOf } from '../../src-shared/user-error.ts';

/** Whether a process with this id exists. Another user's counts, though it may not be signalled. */
export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) !== 'ESRCH';
  }
}
