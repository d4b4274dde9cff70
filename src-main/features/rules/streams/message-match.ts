import type { MessageMatch } from '../../../../src-shared/rules/index.ts';
import { asBuffer } from '../../../wire/content/index.ts';
import type { AppliedRule } from '../applied-rule.ts';
import type { RuleWorkers } from '../work/pool.ts';
import { testMessage } from '../work/search-message.ts';

/** A larger message is searched in a worker. */
export const INLINE_MESSAGE_BYTES = 16 * 1024;

export type MessageTest = (data: Uint8Array, applied: AppliedRule) => boolean | Promise<boolean>;

export function messageTest({ match, regex, exact, binary }: MessageMatch, workers: RuleWorkers): MessageTest {
  if (regex) {
    return (data, { live }) =>
      data.length <= INLINE_MESSAGE_BYTES
        ? testMessage({ data, regex: match })
        : workers.run((thread) => thread.call('testMessage', { data, regex: match }), live.signal);
  }
  const wanted = Buffer.from(match, binary ? 'base64' : 'utf8');
  return (data) => (exact ? wanted.equals(data) : asBuffer(data).includes(wanted));
}
