import type { z } from 'zod';
import { ACTION_SUMMARIES, type ActionType, actionSchema } from '../../src-shared/rules/index.ts';
import { code, paragraphs, table } from './markdown.ts';

type Fields<Type extends ActionType> = Omit<Extract<z.input<typeof actionSchema>, { type: Type }>, 'type'>;

const EXAMPLES: { [Type in ActionType]: Fields<Type> } = {
  respond: { status: 201, json: { id: 7 } },
  mapLocal: { path: 'dist', stripPrefix: '/app' },
  playback: { path: 'day.har', ignoreParams: ['ts'] },
  mockWebSocket: { greet: ['hello'], replies: [{ match: 'ping', send: 'pong' }] },
  mockEventStream: { events: [{ event: 'tick', id: '1', data: 'a', delayMs: 500 }] },
  mapRemote: { to: 'http://127.0.0.1:3000' },
  rewriteUrl: { find: '/v1/', replace: '/v2/' },
  passThrough: {},
  setQuery: { set: [['page', '2']], remove: ['utm_source'] },
  setHeaders: { on: 'request', set: [['X-Debug', '1']], remove: ['Cookie'] },
  setStatus: { status: 503 },
  replaceBody: { find: 'free', replace: 'pro' },
  editJson: { set: [['$.items[*].price', 0]], remove: ['$.ads'] },
  noCache: {},
  allowCors: {},
  authenticate: { username: 'admin', password: 'espresso' },
  delay: { ms: 1500 },
  throttle: { preset: '3g' },
  fail: { how: 'cut', afterBytes: 1024 },
  block: {},
  breakpoint: { on: 'both' },
  script: { path: 'login.js' },
  replaceMessage: { from: 'origin', find: 'free', replace: 'pro' },
  dropMessage: { match: 'heartbeat' },
  delayMessage: { match: 'price', ms: 500 },
  pauseMessage: { from: 'client', match: 'pay' },
};

/** Each action as an example, with its summary and the fields of its schema that the example leaves out. */
export function actionsSection(): string {
  const rows = actionSchema.options.map(({ shape }) => {
    const type = shape.type.value;
    const example = { type, ...EXAMPLES[type] };
    const others = Object.keys(shape).filter((field) => !(field in example));
    const more = others.length > 0 ? ` Also ${others.map(code).join(', ')}.` : '';
    return [code(JSON.stringify(example)), ACTION_SUMMARIES[type] + more];
  });
  return paragraphs(
    '## Actions',
    '[Rules](rules.md#actions) explains the fields.',
    table(['Example', 'What it does, and its other fields'], rows),
  );
}
