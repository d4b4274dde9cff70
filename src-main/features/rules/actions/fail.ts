import { headerValue } from '../../../../src-shared/model/index.ts';
import { formatBytes } from '../../../../src-shared/quantities.ts';
import type { ActionOf } from '../../../../src-shared/rules/index.ts';
import { Body } from '../../../exchange/body.ts';
import type { Request, Response } from '../../../exchange/request.ts';
import type { AppliedRule } from '../applied-rule.ts';
import type { Step } from '../step.ts';
import { onClientGone, takeUpload } from '../waiting.ts';

/** Passes `afterBytes` of the body or else half of it, which for one of unknown length is half of its first piece. */
function cut(response: Response, applied: AppliedRule, afterBytes: number | undefined): Response {
  const { head, body } = response;
  const length = body?.whole?.length ?? Number(headerValue(head.headers, 'content-length') ?? Number.NaN);
  if (!body || length === 0) throw applied.failure('closed the connection, with no body to cut', { abort: 'close' });
  let limit = afterBytes ?? (Number.isNaN(length) ? undefined : Math.floor(length / 2));
  // With every stated byte delivered, the client would see no failure.
  if (limit !== undefined && limit >= length) limit = length - 1;
  let passed = 0;
  const short = new Body({ resume: () => body.resume(), cancel: (error) => body.cancel(error) });
  let broken = false;
  const breakOff = (): void => {
    if (broken) return;
    broken = true;
    const error = applied.failure(`closed the connection after ${formatBytes(passed)} of the body`, { abort: 'close' });
    // A turn of the loop lets the head and the first bytes out, and stops the source outside its own write.
    setImmediate(() => {
      short.abort(error);
      body.cancel(error);
    });
  };
  body.pipe({
    write(bytes) {
      limit ??= Math.ceil(bytes.length / 2);
      const part = bytes.subarray(0, limit - passed);
      passed += part.length;
      const room = short.write(part);
      if (passed >= limit) breakOff();
      return room && !broken;
    },
    end: breakOff,
    abort: (error) => short.abort(error),
  });
  return { ...response, body: short };
}

function hang({ body, live }: Request, applied: AppliedRule): Promise<never> {
  applied.mark('Left without an answer.');
  if (!body?.piped) body?.discard();
  return new Promise((_resolve, reject) => onClientGone(live, reject));
}

export function fail({ how, afterBytes }: ActionOf<'fail'>): Step {
  if (how === 'cut') return { onDelivery: (response, applied) => cut(response, applied, afterBytes) };
  if (how === 'hang') return { answer: hang };
  return {
    async answer(request, applied) {
      if (how === 'reset') throw applied.failure('reset the connection', { abort: 'reset' });
      if (how === 'handshake')
        throw applied.failure('reset the connection, whose handshake was over', { abort: 'reset' });
      await takeUpload(request);
      throw applied.failure('closed the connection without a reply', { abort: 'close' });
    },
  };
}
