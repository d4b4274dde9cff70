import type { Verification } from '../../../../src-shared/api/rules.ts';
import { messageOf, UserError } from '../../../../src-shared/user-error.ts';
import { explainNothingCaptured } from '../../../features/devices/terminal/nothing-captured.ts';
import { environmentWith } from '../../../features/devices/terminal/variables.ts';
import type { ApiConnection } from '../../library/remote/connection.ts';
import { verificationOf } from '../../library/remote/verification.ts';
import { hasStarted, runChild } from '../run-child.ts';
import { warn } from '../terminal.ts';
import { reach, type TargetFlags } from './flags.ts';
import { rulesToAdd } from './rule-file.ts';

export interface AttachFlags extends TargetFlags {
  rules?: string;
  verify?: boolean;
}

const FLAGS = ['attach', 'dataDir', 'port', 'rules', 'verify'];

async function newestId(tapline: ApiConnection): Promise<number | undefined> {
  return (await tapline.request('GET /exchanges', { order: 'newest', limit: 1 })).exchanges[0]?.id;
}

async function passes(verification: Verification): Promise<boolean> {
  if (verification.ok) return true;
  const { describeVerification } = await import('../../../features/rules/unmatched.ts');
  warn(`Verification failed.\n${describeVerification(verification)}`);
  return false;
}

/** Runs a command with its traffic recorded into the running Tapline, and gives the exit code. */
export async function runAttached(program: string, args: string[], flags: AttachFlags): Promise<number> {
  const stray = Object.keys(flags).find((name) => !FLAGS.includes(name));
  if (stray) {
    const flag = `--${stray.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
    throw new UserError(`${flag} cannot go with --attach, since the running Tapline has its own settings.`);
  }
  const rules = flags.rules ? await rulesToAdd(flags.rules) : undefined;
  const tapline = await reach(flags);
  const [{ variables }, before] = await Promise.all([tapline.request('GET /environment'), newestId(tapline)]);
  const added = rules && (await tapline.request('POST /rules', { rules, at: 0, temporary: true })).ids;
  const code = await runChild(program, args, environmentWith(variables));
  try {
    if (hasStarted(code) && (await newestId(tapline)) === before) warn(explainNothingCaptured(program));
    const verified = !flags.verify || (await passes(await verificationOf(tapline, added)));
    for (const id of added ?? []) await tapline.request('DELETE /rules/{id}', { id });
    return code || (verified ? 0 : 1);
  } catch (error) {
    warn(`Tapline did not last as long as the command. ${messageOf(error)}`);
    return code || (flags.verify ? 1 : 0);
  }
}
