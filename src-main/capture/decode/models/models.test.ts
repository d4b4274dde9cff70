import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import Anthropic from '@anthropic-ai/sdk';
import { GoogleGenAI } from '@google/genai';
import { Ollama } from 'ollama';
import OpenAI from 'openai';
import { expect, it, onTestFinished } from 'vitest';
import { searchTexts } from '../search-texts.ts';
import { ARGUMENTS, STREAMS, TEXT } from '../testing/model-streams.ts';
import { readPrompt } from './prompt.ts';
import { type Assembled, assembleReply } from './replies.ts';

const sourceOf = (type: string, text: string) => ({
  bytes: Buffer.from(text),
  headers: [['Content-Type', type]],
  target: '',
  side: 'response',
  partial: false,
});

async function all(stream) {
  const items = [];
  for await (const item of await stream) items.push(item);
  return items;
}

const call = { name: 'f', arguments: '{"a":1}' };
const [system, question] = [
  { role: 'system', content: 'Be brief.' },
  { role: 'user', content: 'Hi' },
];

/** Each sends the same conversation with its maker's SDK, and gives the text, arguments, stop reason and tokens read. */
const SDKS = {
  async chat(baseURL) {
    const messages = [
      system,
      question,
      { role: 'assistant', content: null, tool_calls: [{ id: 'c', type: 'function', function: call }] },
      { role: 'tool', tool_call_id: 'c', content: '{"b":2}' },
    ];
    const tools = [{ type: 'function', function: { name: 'f' } }];
    const stream = new OpenAI({ baseURL, apiKey: 'k' }).chat.completions.stream({ model: 'm', messages, tools });
    const { choices, usage } = await stream.finalChatCompletion();
    const [{ message, finish_reason }] = choices;
    return [
      message.content,
      message.tool_calls[0].function.arguments,
      finish_reason,
      usage.prompt_tokens,
      usage.completion_tokens,
    ];
  },
  async responses(baseURL) {
    const input = [
      question,
      { type: 'function_call', call_id: 'c', ...call },
      { type: 'function_call_output', call_id: 'c', output: '{"b":2}' },
    ];
    const request = { model: 'm', instructions: system.content, input, tools: [{ type: 'function', name: 'f' }] };
    const { output, status, usage } = await new OpenAI({ baseURL, apiKey: 'k' }).responses
      .stream(request)
      .finalResponse();
    return [output[0].content[0].text, output[1].arguments, status, usage.input_tokens, usage.output_tokens];
  },
  async anthropic(baseURL) {
    const messages = [
      question,
      { role: 'assistant', content: [{ type: 'tool_use', id: 'c', name: 'f', input: { a: 1 } }] },
      {
        role: 'user',
        content: [{ type: 'tool_result', tool_use_id: 'c', content: [{ type: 'text', text: '{"b":2}' }] }],
      },
    ];
    const request = { model: 'm', max_tokens: 9, system: system.content, messages, tools: [{ name: 'f' }] };
    const { content, stop_reason, usage } = await new Anthropic({ baseURL, apiKey: 'k' }).messages
      .stream(request)
      .finalMessage();
    return [content[0].text, JSON.stringify(content[1].input), stop_reason, usage.input_tokens, usage.output_tokens];
  },
  async gemini(baseUrl) {
    const contents = [
      { role: 'user', parts: [{ text: 'Hi' }] },
      { role: 'model', parts: [{ functionCall: { name: 'f', args: { a: 1 } } }] },
      { role: 'user', parts: [{ functionResponse: { name: 'f', response: { b: 2 } } }] },
    ];
    const config = { systemInstruction: system.content, tools: [{ functionDeclarations: [{ name: 'f' }] }] };
    const { models } = new GoogleGenAI({ apiKey: 'k', vertexai: false, httpOptions: { baseUrl } });
    const chunks = await all(models.generateContentStream({ model: 'm', contents, config }));
    const { functionCalls, candidates, usageMetadata: usage } = chunks.pop();
    const text = chunks.map((chunk) => chunk.text).join('');
    return [
      text,
      JSON.stringify(functionCalls[0].args),
      candidates[0].finishReason,
      usage.promptTokenCount,
      usage.candidatesTokenCount,
    ];
  },
  async ollama(host) {
    const messages = [
      system,
      question,
      { role: 'assistant', content: '', tool_calls: [{ function: { name: 'f', arguments: { a: 1 } } }] },
      { role: 'tool', tool_name: 'f', content: '{"b":2}' },
    ];
    const tools = [{ type: 'function', function: { name: 'f' } }];
    const chunks = await all(new Ollama({ host }).chat({ model: 'm', messages, tools, stream: true }));
    const last = chunks.at(-1);
    const input = JSON.stringify(chunks.at(-2).message.tool_calls[0].function.arguments);
    return [
      chunks.map(({ message }) => message.content).join(''),
      input,
      last.done_reason,
      last.prompt_eval_count,
      last.eval_count,
    ];
  },
};

it.each(Object.keys(SDKS))('reads a %s request and stream as its maker’s SDK means them', async (name) => {
  const { type, chunks } = STREAMS[name];
  let sent: { bytes: Buffer; target: string };
  const server = createServer(async (request, response) => {
    sent = { bytes: await buffer(request), target: request.url };
    response.writeHead(200, { 'Content-Type': type, Connection: 'close' }).end(chunks.join(''));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const expected = await SDKS[name](`http://127.0.0.1:${server.address().port}`);

  const { parts, stopReason, tokens } = assembleReply(sourceOf(type, chunks.join(''))).reply;
  expect([...parts.map(({ text }) => text), stopReason, tokens.input, tokens.output]).toEqual(expected);
  expect(parts).toMatchObject([{ text: TEXT }, { type: 'tool call', name: 'get_weather', text: ARGUMENTS }]);
  const { turns, ...facts } = readPrompt(sent);
  expect(facts).toEqual({ model: 'm', tools: ['f'] });
  expect(turns.slice(0, 2).map(({ role }) => role)).toEqual(['system', 'user']);
  expect(turns.map(({ parts }) => parts.map(({ type, text }) => `${type}: ${text}`))).toEqual([
    ['text: Be brief.'],
    ['text: Hi'],
    ['tool call: {"a":1}'],
    ['tool result: {"b":2}'],
  ]);
});

it.each(Object.keys(STREAMS))('searches a %s stream as assembled, and reads it cut at any point', (name) => {
  const { type, chunks } = STREAMS[name];
  const whole = chunks.join('');
  expect(searchTexts(sourceOf(type, whole))).toContain(TEXT);
  for (let length = 0; length < whole.length; length += 37) {
    const text = assembleReply(sourceOf(type, whole.slice(0, length)))?.reply.parts[0]?.text ?? '';
    expect(TEXT.slice(0, text.length)).toBe(text);
  }
});

it.each(Object.keys(STREAMS))('reads only what is new of a %s stream, wherever it is cut', (name) => {
  const { type, chunks } = STREAMS[name];
  const source = sourceOf(type, chunks.join(''));
  const outline = ({ reply, events }) => [
    { ...reply },
    reply.parts.map(({ text }) => text),
    events.map(({ value }) => value.span),
  ];
  for (const step of [1, 7, 300]) {
    let live: Assembled | undefined;
    let first: unknown;
    for (let length = 0; length < source.bytes.length; length += step) {
      const bytes = source.bytes.subarray(0, length);
      live = live ? live.resume(bytes, true) : assembleReply({ ...source, bytes }, true);
      first ??= live?.events[0];
    }
    expect(live.resume(Buffer.concat([Buffer.from(' '), source.bytes]), true)).toBeUndefined();
    const ended = live.resume(source.bytes, false);
    expect(outline(ended)).toEqual(outline(assembleReply(source)));
    expect(ended.events[0]).toBe(first);
    expect(ended.resume).toBeUndefined();
  }
});

it('reads an error in a stream, and a reply that was not streamed', () => {
  const error = 'event: error\ndata: {"type":"error","error":{"message":"Overloaded"}}\n\n';
  expect(assembleReply(sourceOf('text/event-stream', STREAMS.anthropic.chunks[0] + error)).reply.error).toBe(
    'Overloaded',
  );
  const whole =
    '{"type":"message","role":"assistant","model":"m","content":[{"type":"tool_use","name":"f","input":{"id":9007199254740993}}]}';
  expect(assembleReply(sourceOf('application/json', whole))).toMatchObject({
    streamed: false,
    reply: { parts: [{ name: 'f', text: '{"id":9007199254740993}' }] },
  });
});

it.each(['{"choices":["red"]}', '{"model":"T","messages":["hi"],"done":true}', '[1,null]', 'data: 5\n\n', ''])(
  'does not take %s for a model’s traffic',
  (text) => {
    expect(assembleReply(sourceOf('', text))).toBeUndefined();
    expect(readPrompt(sourceOf('', text))).toBeUndefined();
  },
);
