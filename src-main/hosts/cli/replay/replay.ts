import { compileFilter } from '../../../../src-shared/filter/index.ts';
import { formatCount, formatDuration } from '../../../../src-shared/quantities.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { runStep, type StepResult } from '../../../features/composer/steps.ts';
import { environmentRouter } from '../../../net/routes/environment.ts';
import { Trust } from '../../../net/trust/trust.ts';
import { CookieJar } from '../../../traffic/client/cookies/jar.ts';
import { standaloneSender } from '../../../traffic/client/standalone.ts';
import { outliveReader, printable, warn } from '../terminal.ts';
import { captureSteps } from './capture-steps.ts';
import { collectionSteps } from './collection-steps.ts';
import type { ReplayFlags } from './command.ts';

function lineOf({ ok, method, url, status, expected, durationMs, error }: StepResult): string {
  const differs = expected !== undefined && status !== expected ? `expected ${expected}` : undefined;
  const details = [durationMs === undefined ? undefined : formatDuration(durationMs), error ?? differs];
  return printable(
    [`${ok ? 'ok  ' : 'FAIL'} ${status ?? '---'} ${method} ${url}`, ...details.filter(Boolean)].join('  '),
  );
}

/** Resolves with the exit code. */
export async function replay(file: string, flags: ReplayFlags): Promise<number> {
  const filter = compileFilter(flags.filter ?? '');
  const collection = await collectionSteps(file, filter, flags);
  const plan = collection ?? (await captureSteps(file, filter, flags.exact));
  const isFlow = !collection && !flags.exact;
  const jar = new CookieJar();
  const network = {
    router: environmentRouter(process.env),
    trust: new Trust({ added: () => [], insecure: flags.insecure }),
  };
  const sender = standaloneSender(network, { jar: () => jar });
  plan.problems.forEach(warn);
  outliveReader();
  let [count, failed] = [0, 0];
  try {
    for (const step of plan.steps) {
      const result = await runStep(sender, step);
      if (flags.fail && result.expected === undefined && (result.status ?? 0) >= 400) result.ok = false;
      count++;
      process.stdout.write(`${flags.json ? JSON.stringify(result) : lineOf(result)}\n`);
      if (result.ok) continue;
      failed++;
      if (result.error) warn(`${result.title || `Request ${count}`}: ${result.error}`);
      if (flags.bail) break;
      if (!isFlow || flags.keepGoing) continue;
      warn('The flow stopped at its first failure. --keep-going sends the rest too.');
      break;
    }
  } finally {
    sender.close();
    plan.close?.();
  }
  if (count === 0)
    throw new UserError(flags.filter ? `No request in ${file} matches the filter.` : `${file} holds no request.`);
  if (failed) warn(`${formatCount(failed)} of ${formatCount(count, 'request')} failed.`);
  return failed || plan.problems.length ? 1 : 0;
}
