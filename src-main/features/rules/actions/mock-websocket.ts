import {
  type ActionOf,
  type DetailedMessage,
  detailsOf,
  type MockMessage,
} from '../../../../src-shared/rules/index.ts';
import type { Step, StepContext } from '../step.ts';
import { MessageDecoder, messageTest } from '../streams/message-match.ts';
import { acceptWebSocket, asksForWebSocket } from '../streams/websocket-handshake.ts';
import { type Conversation, type Frame, type ScheduledFrame, serveWebSocket } from '../streams/websocket-server.ts';
import { fillText } from '../templates/fill.ts';
import { templateSource } from '../templates/source.ts';
import type { TemplateValues } from '../templates/values.ts';

function frameOf({ text = '', base64, close }: DetailedMessage, values: TemplateValues | undefined): Frame {
  if (close)
    return { type: 'close', data: Buffer.concat([Uint8Array.of(close >> 8, close & 0xff), Buffer.from(text)]) };
  if (base64 !== undefined) return { type: 'binary', data: Buffer.from(base64, 'base64') };
  return { type: 'text', data: Buffer.from(values ? fillText(text, values) : text) };
}

const schedule = (messages: readonly MockMessage[], values: TemplateValues | undefined): ScheduledFrame[] =>
  messages.map(detailsOf).map((message) => ({ delayMs: message.delayMs ?? 0, make: () => frameOf(message, values) }));

/** A request that opens no WebSocket goes on to later rules. */
export function mockWebSocket(action: ActionOf<'mockWebSocket'>, { workers }: StepContext): Step {
  const { greet, protocol, template } = action;
  const replies = action.replies.map((reply) => ({ ...reply, test: messageTest(reply, workers) }));
  const source = template ? templateSource([greet, replies.map(({ send }) => send)]) : undefined;
  return {
    reset: source?.reset,
    async answer(request, applied) {
      if (!asksForWebSocket(request.head)) return undefined;
      const head = acceptWebSocket(request.head, protocol);
      const values = await source?.valuesFor(request, applied);
      const uses = new Map<object, number>();
      const decoder = new MessageDecoder(applied, workers);
      const conversation: Conversation = {
        greeting: schedule(greet, values),
        async replyTo(message) {
          const { data } = message;
          const readings = decoder.readingsOf({ ...message, from: 'client', at: 0 });
          for (const reply of replies) {
            const used = uses.get(reply) ?? 0;
            if (used === reply.times || !(await reply.test(data, applied, readings))) continue;
            uses.set(reply, used + 1);
            return schedule([reply.send].flat(), values?.withMessage(data));
          }
          return undefined;
        },
      };
      applied.mark('Answered as the WebSocket server.');
      return serveWebSocket(head, conversation, applied);
    },
  };
}
