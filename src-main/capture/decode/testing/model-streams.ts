/** Replies in each maker's shape. All say `TEXT` and then call `get_weather` with `ARGUMENTS`. */
export const TEXT = 'It is mild in Zoë’s café today.';
export const ARGUMENTS = '{"city":"Paris","password":"hunter2-hunter2"}';

const pieces = (text: string): string[] => text.match(/.{1,5}/gs) ?? [];
const data = (event: object): string => `data: ${JSON.stringify(event)}\n\n`;
const named = (event: { type: string }): string => `event: ${event.type}\n${data(event)}`;
const EVENT_STREAM = 'text/event-stream';

function chat(): string[] {
  const base = { id: 'chatcmpl-1', object: 'chat.completion.chunk', created: 1, model: 'gpt-test' };
  const chunk = (delta: object, finish_reason: string | null = null) =>
    data({ ...base, choices: [{ index: 0, delta, finish_reason }] });
  const call = { index: 0, id: 'call_1', type: 'function', function: { name: 'get_weather', arguments: '' } };
  return [
    chunk({ role: 'assistant', content: '' }),
    ...pieces(TEXT).map((content) => chunk({ content })),
    chunk({ tool_calls: [call] }),
    ...pieces(ARGUMENTS).map((piece) => chunk({ tool_calls: [{ index: 0, function: { arguments: piece } }] })),
    chunk({}, 'tool_calls'),
    data({ ...base, choices: [], usage: { prompt_tokens: 12, completion_tokens: 34, total_tokens: 46 } }),
    'data: [DONE]\n\n',
  ];
}

function responses(): string[] {
  const response = { id: 'resp_1', object: 'response', model: 'gpt-test', status: 'in_progress', output: [] };
  const message = { id: 'msg_1', type: 'message', role: 'assistant', content: [] };
  const part = { type: 'output_text', text: '', annotations: [] };
  const call = { id: 'fc_1', type: 'function_call', call_id: 'call_1', name: 'get_weather', arguments: '' };
  const output = [
    { ...message, content: [{ ...part, text: TEXT }] },
    { ...call, arguments: ARGUMENTS },
  ];
  const usage = { input_tokens: 12, output_tokens: 34, total_tokens: 46 };
  const place = { output_index: 0, content_index: 0 };
  return [
    { type: 'response.created', response },
    { type: 'response.output_item.added', output_index: 0, item: message },
    { type: 'response.content_part.added', ...place, part },
    ...pieces(TEXT).map((delta) => ({ type: 'response.output_text.delta', ...place, delta })),
    { type: 'response.output_item.done', output_index: 0, item: output[0] },
    { type: 'response.output_item.added', output_index: 1, item: call },
    ...pieces(ARGUMENTS).map((delta) => ({ type: 'response.function_call_arguments.delta', output_index: 1, delta })),
    { type: 'response.completed', response: { ...response, status: 'completed', output, usage } },
  ].map(named);
}

function anthropic(): string[] {
  const usage = { input_tokens: 12, output_tokens: 1 };
  const message = { id: 'msg_1', type: 'message', role: 'assistant', model: 'claude-test', content: [], usage };
  const block = (index: number, content_block: object, deltas: object[]) => [
    { type: 'content_block_start', index, content_block },
    ...deltas.map((delta) => ({ type: 'content_block_delta', index, delta })),
    { type: 'content_block_stop', index },
  ];
  const texts = pieces(TEXT).map((text) => ({ type: 'text_delta', text }));
  const inputs = pieces(ARGUMENTS).map((partial_json) => ({ type: 'input_json_delta', partial_json }));
  return [
    { type: 'message_start', message },
    { type: 'ping' },
    ...block(0, { type: 'text', text: '' }, texts),
    ...block(1, { type: 'tool_use', id: 'toolu_1', name: 'get_weather', input: {} }, inputs),
    { type: 'message_delta', delta: { stop_reason: 'tool_use' }, usage: { output_tokens: 34 } },
    { type: 'message_stop' },
  ].map(named);
}

function gemini(): object[] {
  const chunk = (part: object, more = {}) => ({
    candidates: [{ content: { role: 'model', parts: [part] }, ...more }],
    usageMetadata: { promptTokenCount: 12, candidatesTokenCount: 34, totalTokenCount: 46 },
    modelVersion: 'gemini-test',
  });
  return [
    ...pieces(TEXT).map((text) => chunk({ text })),
    chunk({ functionCall: { name: 'get_weather', args: JSON.parse(ARGUMENTS) } }, { finishReason: 'STOP' }),
  ];
}

function ollama(): string[] {
  const line = (message: object, more: object = { done: false }) =>
    `${JSON.stringify({ model: 'llama-test', message: { role: 'assistant', content: '', ...message }, ...more })}\n`;
  return [
    ...pieces(TEXT).map((content) => line({ content })),
    line({ tool_calls: [{ function: { name: 'get_weather', arguments: JSON.parse(ARGUMENTS) } }] }),
    line({}, { done: true, done_reason: 'stop', prompt_eval_count: 12, eval_count: 34 }),
  ];
}

export const STREAMS = {
  chat: { type: EVENT_STREAM, chunks: chat() },
  responses: { type: EVENT_STREAM, chunks: responses() },
  anthropic: { type: EVENT_STREAM, chunks: anthropic() },
  gemini: { type: EVENT_STREAM, chunks: gemini().map(data) },
  geminiArray: { type: 'application/json', chunks: [JSON.stringify(gemini(), null, 2)] },
  ollama: { type: 'application/x-ndjson', chunks: ollama() },
};
