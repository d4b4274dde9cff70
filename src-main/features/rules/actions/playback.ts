import { urlOf } from '../../../../src-shared/model/index.ts';
import type { ActionOf } from '../../../../src-shared/rules/index.ts';
import { Body } from '../../../exchange/body.ts';
import { readRequest, textOf } from '../messages/whole-body.ts';
import { Tape } from '../playback/tape.ts';
import type { Step } from '../step.ts';

export function playback({ path, ignoreParams }: ActionOf<'playback'>): Step {
  const tape = new Tape(path, ignoreParams);
  return {
    ready: tape.ready,
    answersFor: (host) => tape.hasHost(host),
    reset: () => tape.rewind(),
    close: () => tape.close(),
    async answer(request, hit) {
      const { head } = request;
      const recorded = await tape.play(head, urlOf(head), async () => {
        const whole = request.body?.piped ? undefined : await readRequest(request);
        return whole && 'bytes' in whole ? textOf(whole) : undefined;
      });
      if (!recorded) return undefined;
      hit.mark(`Played back exchange ${recorded.id} of ${path}.`);
      const { bytes, trailers } = recorded;
      return { head: recorded.head, body: bytes.length || trailers ? Body.of(bytes, trailers) : undefined };
    },
  };
}
