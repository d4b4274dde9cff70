import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import type { Ended } from '../../../../src-shared/api/control.ts';
import { api } from '../../../../src-shared/api/index.ts';
import { filterWarning } from '../../../../src-shared/filter/index.ts';
import { codeOf } from '../../../../src-shared/user-error.ts';
import type { Engine } from '../../../engine/engine.ts';

const HEARTBEAT_MS = 15_000;

interface Query {
  filter: string;
  cursor?: string;
  attend: boolean;
}

const frame = (name: string, data: unknown, id?: string): string =>
  `${id ? `id: ${id}\n` : ''}event: ${name}\ndata: ${JSON.stringify(data)}\n\n`;

/** Streams events until the client leaves. Nothing more is read while it is behind, so a slow one costs no memory. */
export async function streamEvents(
  engine: Engine,
  { filter, cursor: resumed, attend }: Query,
  response: ServerResponse,
  signal: AbortSignal,
): Promise<void> {
  const present = await engine.call('control.ended', { filter });
  let cursor = resumed ?? present.cursor;
  const [paused, prompts] = await Promise.all([engine.call('breakpoints.list'), engine.call('prompts.list')]);
  /** Only the newest state of each list waits to be sent. */
  const unsent = new Map<string, unknown>();
  function sendLists(): void {
    if (response.writableNeedDrain) return;
    for (const [name, list] of unsent) response.write(frame(name, list));
    unsent.clear();
  }
  const sendPaused = (list: unknown): void => {
    unsent.set('paused', api['breakpoints.list'].output.parse(list));
    sendLists();
  };
  const sendPrompts = (list: unknown): void => {
    unsent.set('prompts', api['control.prompts'].output.parse(list));
    sendLists();
  };
  const heartbeat = setInterval(() => response.writableNeedDrain || response.write(':\n\n'), HEARTBEAT_MS);
  const stops = [engine.on('breakpoints.changed', sendPaused), engine.on('prompts.changed', sendPrompts)];
  if (attend) stops.push(engine.attend());
  try {
    response.on('drain', sendLists).writeHead(200, { 'content-type': 'text/event-stream' });
    response.write(frame('ready', { warning: filterWarning(filter)?.message }, cursor));
    sendPaused(paused);
    sendPrompts(prompts);
    for (;;) {
      const ended = (await engine.invoke('control.ended', { filter, cursor }, signal)) as Ended;
      const frames = ended.events.map((event) => frame('exchange', event.exchange, event.cursor));
      if (ended.gap) frames.unshift(frame('gap', {}));
      // An id alone moves the client's place past exchanges that did not match.
      if (ended.events.at(-1)?.cursor !== ended.cursor) frames.push(`id: ${ended.cursor}\n\n`);
      cursor = ended.cursor;
      if (!response.write(frames.join(''))) await once(response, 'drain', { signal });
    }
  } catch (error) {
    if (codeOf(error) !== 'closed') throw error;
    response.end();
  } finally {
    clearInterval(heartbeat);
    for (const stop of stops) stop();
  }
}
