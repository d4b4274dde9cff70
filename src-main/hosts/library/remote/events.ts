import type { IncomingMessage } from 'node:http';
import type { ExchangeSummary } from '../../../../src-shared/api/exchange-shapes.ts';
import type { RouteOutput } from '../../../../src-shared/api/stable.ts';

interface EventData {
  ready: { warning?: string };
  exchange: ExchangeSummary;
  /** Some exchanges were missed. */
  gap: Record<never, never>;
  paused: RouteOutput<'GET /paused'>;
  prompts: RouteOutput<'GET /prompts'>;
}

/** An event of a running Tapline. A stream that is opened with its `cursor` goes on after it. */
export type TaplineEvent = {
  [Type in keyof EventData]: { type: Type; data: EventData[Type]; cursor: string };
}[keyof EventData];

/** Reads the stream of `GET /events`, in which each event's data is one line of JSON. */
export async function* readEvents(response: IncomingMessage): AsyncGenerator<TaplineEvent> {
  let rest = '';
  let cursor = '';
  let type = '';
  for await (const text of response.setEncoding('utf8')) {
    const lines = `${rest}${text}`.split('\n');
    rest = lines.pop() ?? '';
    for (const line of lines) {
      if (line.startsWith('id: ')) cursor = line.slice(4);
      else if (line.startsWith('event: ')) type = line.slice(7);
      else if (line.startsWith('data: ')) yield { type, data: JSON.parse(line.slice(6)), cursor } as TaplineEvent;
    }
  }
}
