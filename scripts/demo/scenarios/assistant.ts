import { setTimeout as sleep } from 'node:timers/promises';
import type { Scenario } from '../scenario.ts';
import type { Route } from '../sites.ts';
import { PHONE } from './devices.ts';

const ANSWER =
  'For a moka pot, I would take the Guji natural. It is roasted a little darker than our filter coffees, so it stays sweet under pressure.\n\nLet me check that it is in stock near you.';
const ARGUMENTS = '{"product":1043,"grind":"moka","near":"Zoë’s café, Amsterdam"}';

const REQUEST = {
  model: 'barista-2',
  stream: true,
  tools: ['check_stock', 'past_orders'].map((name) => ({ type: 'function', function: { name } })),
  messages: [
    { role: 'system', content: 'You help the customers of a coffee roastery. Keep your answers short.' },
    { role: 'user', content: 'What did I order last time?' },
    {
      role: 'assistant',
      tool_calls: [{ id: 'call_7Qk', type: 'function', function: { name: 'past_orders', arguments: '{"limit":1}' } }],
    },
    { role: 'tool', tool_call_id: 'call_7Qk', content: '{"order":9007199254740993127,"item":"Huila washed"}' },
    { role: 'assistant', content: 'A bag of Huila washed.' },
    { role: 'user', content: 'I have a moka pot now. What would suit it?' },
  ],
};

function chunks(): object[] {
  const chunk = (delta: object, finish_reason?: string) => ({ choices: [{ index: 0, delta, finish_reason }] });
  const call = (fields: object) => chunk({ tool_calls: [{ index: 0, ...fields }] });
  return [
    ...ANSWER.split(/(?= )/).map((content) => chunk({ content })),
    call({ id: 'call_9Xd', type: 'function', function: { name: 'check_stock' } }),
    ...(ARGUMENTS.match(/.{1,6}/g) ?? []).map((piece) => call({ function: { arguments: piece } })),
    chunk({}, 'tool_calls'),
    { choices: [], usage: { prompt_tokens: 184, completion_tokens: 67, total_tokens: 251 } },
  ];
}

const TIP = 'Grind a little finer, and take the pot off the heat as soon as it gurgles.'.split(/(?= )/);
const QUESTION = { model: 'barista-2', stream: true, messages: [{ role: 'user', content: 'Why is my coffee sour?' }] };

const event = (data: object): string => `data: ${JSON.stringify(data)}\n\n`;

const OPENAI = [
  ...chunks().map((chunk) => event({ object: 'chat.completion.chunk', model: REQUEST.model, ...chunk })),
  'data: [DONE]\n\n',
];
const ANTHROPIC = [
  { type: 'message_start', message: { model: QUESTION.model, content: [], usage: { input_tokens: 14 } } },
  { type: 'content_block_start', index: 0, content_block: { type: 'text', text: '' } },
  ...TIP.map((text) => ({ type: 'content_block_delta', index: 0, delta: { type: 'text_delta', text } })),
  { type: 'content_block_stop', index: 0 },
  { type: 'message_delta', delta: { stop_reason: 'end_turn' }, usage: { output_tokens: 19 } },
  { type: 'message_stop' },
].map((data) => `event: ${data.type}\n${event(data)}`);
const OLLAMA = [
  ...TIP.map((content) => ({ message: { role: 'assistant', content }, done: false })),
  {
    message: { role: 'assistant', content: '' },
    done: true,
    done_reason: 'stop',
    prompt_eval_count: 14,
    eval_count: 19,
  },
].map((line) => `${JSON.stringify({ model: QUESTION.model, ...line })}\n`);

const streaming =
  (type: string, pieces: string[]): Route =>
  (_request, _body, response) => {
    response.writeHead(200, { 'Content-Type': type }).flushHeaders();
    void (async () => {
      await sleep(320);
      for (const piece of pieces) {
        response.write(piece);
        await sleep(20);
      }
      response.end();
    })();
    return undefined;
  };

/** Chats with a language model, in three makers' shapes. The last reply ends in a tool call. */
export const assistant: Scenario = {
  onlyByName: true,
  sites: [
    {
      host: 'models.test',
      routes: {
        'POST /v1/messages': streaming('text/event-stream', ANTHROPIC),
        'POST /api/chat': streaming('application/x-ndjson', OLLAMA),
        'POST /v1/chat/completions': streaming('text/event-stream', OPENAI),
      },
    },
  ],
  async play(stage) {
    const ask = (path: string, body: object) => stage.device(PHONE).fetch(`https://models.test${path}`, { body });
    await Promise.all([
      ask('/v1/messages', QUESTION),
      ask('/api/chat', QUESTION),
      ask('/v1/chat/completions', REQUEST),
    ]);
  },
};
