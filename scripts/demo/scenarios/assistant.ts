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

const completions: Route = (_request, _body, response) => {
  response.writeHead(200, { 'Content-Type': 'text/event-stream' }).flushHeaders();
  void (async () => {
    await sleep(320);
    for (const chunk of chunks()) {
      response.write(
        `data: ${JSON.stringify({ object: 'chat.completion.chunk', model: REQUEST.model, ...chunk })}\n\n`,
      );
      await sleep(20);
    }
    response.end('data: [DONE]\n\n');
  })();
  return undefined;
};

/** A chat with a language model, whose streamed reply ends in a tool call. */
export const assistant: Scenario = {
  onlyByName: true,
  sites: [{ host: 'models.test', routes: { 'POST /v1/chat/completions': completions } }],
  async play(stage) {
    await stage.device(PHONE).fetch('https://models.test/v1/chat/completions', { body: REQUEST });
  },
};
