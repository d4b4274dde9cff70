import { formatDuration } from '../../../../src-shared/quantities.ts';
import type { ActionOf } from '../../../../src-shared/rules/index.ts';
import type { Hit } from '../hit.ts';
import type { Step, StepContext } from '../step.ts';
import { wait } from '../waiting.ts';

export function delay({ ms, on }: ActionOf<'delay'>, { late }: StepContext): Step {
  const side = on ?? (late ? 'response' : 'request');
  async function hold<Message>(message: Message, hit: Hit): Promise<Message> {
    hit.mark(`Delayed the ${side} by ${formatDuration(ms)}.`);
    await wait(ms, hit.live);
    return message;
  }
  return side === 'request' ? { onRequest: hold } : { onDelivery: hold };
}
