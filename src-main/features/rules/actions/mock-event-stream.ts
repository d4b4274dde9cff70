import { type Header, headerValue, withoutHeaders } from '../../../../src-shared/model/index.ts';
import type { ActionOf, MockEvent } from '../../../../src-shared/rules/index.ts';
import { responseHead } from '../../../exchange/answer.ts';
import { FRAMING } from '../messages/framing.ts';
import { headersOnWire } from '../messages/reply.ts';
import type { Step } from '../step.ts';
import { timedBody } from '../streams/timed-body.ts';
import { fillHeaders, fillLine, fillText } from '../templates/fill.ts';
import { templateSource } from '../templates/source.ts';
import type { TemplateValues } from '../templates/values.ts';

const USUAL_HEADERS: Header[] = [
  ['Content-Type', 'text/event-stream'],
  ['Cache-Control', 'no-store'],
];

function encodeEvent({ event, id, data }: MockEvent, values: TemplateValues | undefined): Buffer {
  const field = (name: string, text?: string): string =>
    text === undefined ? '' : `${name}: ${values ? fillLine(text, values) : text}\n`;
  const lines = (values ? fillText(data, values) : data).split(/\r\n|\r|\n/);
  return Buffer.from(`${field('event', event)}${field('id', id)}data: ${lines.join('\ndata: ')}\n\n`);
}

export function mockEventStream({ events, headers, keepOpen, template }: ActionOf<'mockEventStream'>): Step {
  const source = template ? templateSource([headers, events]) : undefined;
  return {
    reset: source?.reset,
    async answer(request, applied) {
      const values = await source?.valuesFor(request, applied);
      const given = headersOnWire(values ? fillHeaders(headers, values) : headers);
      const missing = USUAL_HEADERS.filter(([name]) => headerValue(given, name.toLowerCase()) === undefined);
      let atMs = 0;
      const pieces = events.map((event) => {
        atMs += event.delayMs ?? 0;
        return { atMs, bytes: () => encodeEvent(event, values) };
      });
      applied.mark('Answered with an event stream.');
      return {
        head: responseHead(200, withoutHeaders([...missing, ...given], ...FRAMING, 'content-encoding')),
        body: timedBody(pieces, applied.live, { keepOpen }),
      };
    },
  };
}
