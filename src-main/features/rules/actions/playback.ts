import { urlOf } from '../../../../src-shared/model/index.ts';
import type { ActionOf } from '../../../../src-shared/rules/index.ts';
import { Body } from '../../../exchange/body.ts';
import { readRequest, textOf } from '../messages/whole-body.ts';
import { Recording } from '../playback/recording.ts';
import type { Step } from '../step.ts';

export function playback({ path, ignoreParams }: ActionOf<'playback'>): Step {
  const recording = new Recording(path, ignoreParams);
  return {
    ready: recording.ready,
    answersFor: (host) => recording.hasHost(host),
    reset: () => recording.rewind(),
    close: () => recording.close(),
    async answer(request, applied) {
      const { head } = request;
      const recorded = await recording.play(head, urlOf(head), async () => {
        const whole = request.body?.piped ? undefined : await readRequest(request);
        return whole && 'bytes' in whole ? textOf(whole) : undefined;
      });
      if (!recorded) return undefined;
      applied.mark(`Played back exchange ${recorded.id} of ${path}.`);
      const { bytes, trailers } = recorded;
      return { head: recorded.head, body: bytes.length || trailers ? Body.of(bytes, trailers) : undefined };
    },
  };
}
