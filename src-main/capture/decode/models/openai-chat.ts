import type { JsonValue } from '../json-value.ts';
import type { ModelApi, Reply } from './reply.ts';

function readChoice(choice: JsonValue, reply: Reply): void {
  const index = choice.get('index').number ?? 0;
  const message = choice.get('delta').exists ? choice.get('delta') : choice.get('message');
  // OpenAI sends no reasoning here, but the servers that copy its API do, under either name.
  const reasoning = message.get('reasoning_content');
  reply.add('reasoning', 0, reasoning.exists ? reasoning : message.get('reasoning'), index);
  reply.add('text', 0, message.exists ? message.get('content') : choice.get('text'), index);
  reply.add('refusal', 0, message.get('refusal'), index);
  for (const call of message.get('tool_calls').items) {
    const tool = call.get('custom').exists ? call.get('custom') : call.get('function');
    const part = reply.call(call.get('index').number, tool.get('name'), call.get('id'), index);
    reply.append(part, tool.get('input').exists ? tool.get('input') : tool.get('arguments'));
  }
  const legacy = message.get('function_call');
  if (legacy.exists) reply.append(reply.call(0, legacy.get('name'), legacy.get('id'), index), legacy.get('arguments'));
  reply.stopReason = choice.get('finish_reason').string ?? reply.stopReason;
}

export const openAiChat: ModelApi = {
  name: 'OpenAI chat',
  matches: (event) =>
    event.get('choices').isArray &&
    (/^(chat\.|text_)completion/.test(event.get('object').string ?? '') ||
      event.get('choices', 0, 'delta').exists ||
      event.get('choices', 0, 'message', 'role').exists),
  read(event, reply) {
    reply.model ||= event.get('model').string;
    for (const choice of event.get('choices').items) readChoice(choice, reply);
    const usage = event.get('usage');
    reply.count({
      input: usage.get('prompt_tokens'),
      cached: usage.get('prompt_tokens_details', 'cached_tokens'),
      output: usage.get('completion_tokens'),
      reasoning: usage.get('completion_tokens_details', 'reasoning_tokens'),
      total: usage.get('total_tokens'),
    });
  },
};
