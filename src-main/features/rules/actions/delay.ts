import { formatDuration } from '../../../../src-shared/quantities.ts';
import type { ActionOf } from '../../../../src-shared/rules/index.ts';
import type { AppliedRule } from '../applied-rule.ts';
import type { Step, StepContext } from '../step.ts';
import { wait } from '../waiting.ts';

export function delay({ ms, on }: ActionOf<'delay'>, { late }: StepContext): Step {
  const side = on ?? (late ? 'response' : 'request');
  async function hold<Message>(message: Message, applied: AppliedRule): Promise<Message> {
    applied.mark(`Delayed the ${side} by ${formatDuration(ms)}.`);
    await wait(ms, applied.live);
    return message;
  }
  return side === 'request' ? { onRequest: hold } : { onDelivery: hold };
}
