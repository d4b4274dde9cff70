import type { JsonValue } from '../json-value.ts';
import type { ModelApi, Reply } from './reply.ts';

/** A content block, or a delta to one. Both hold their text under the same names. */
function readBlock(block: JsonValue, index: number, reply: Reply): void {
  reply.add('text', index, block.get('text'));
  reply.add('reasoning', index, block.get('thinking'));
  reply.add('tool call', index, block.get('partial_json'));
  const type = block.get('type').string ?? '';
  if (type.endsWith('tool_result')) reply.add('tool result', index, block.get('content'));
  if (!type.endsWith('tool_use')) return;
  const call = reply.call(index, block.get('name'), block.get('id'));
  // A streamed call starts with an empty input, and its deltas bring the real one.
  if (!/^\{\s*\}$/.test(block.get('input').source ?? '')) reply.append(call, block.get('input'));
}

function readUsage(usage: JsonValue, reply: Reply): void {
  reply.count({
    input: usage.get('input_tokens'),
    cached: usage.get('cache_read_input_tokens'),
    'cache write': usage.get('cache_creation_input_tokens'),
    output: usage.get('output_tokens'),
  });
}

function readMessage(message: JsonValue, reply: Reply): void {
  reply.model = message.get('model').string;
  for (const [index, block] of message.get('content').items.entries()) readBlock(block, index, reply);
  reply.stopReason = message.get('stop_reason').string;
  readUsage(message.get('usage'), reply);
}

const isWhole = (event: JsonValue): boolean =>
  event.get('type').string === 'message' && event.get('role').string === 'assistant' && event.get('model').exists;

export const anthropic: ModelApi = {
  name: 'Anthropic messages',
  matches: (event) => isWhole(event) || /^(message_start|content_block_delta)$/.test(event.get('type').string ?? ''),
  read(event, reply) {
    const type = event.get('type').string;
    const index = event.get('index').number ?? 0;
    if (type === 'message') readMessage(event, reply);
    else if (type === 'message_start') readMessage(event.get('message'), reply);
    else if (type === 'content_block_start') readBlock(event.get('content_block'), index, reply);
    else if (type === 'content_block_delta') readBlock(event.get('delta'), index, reply);
    else if (type === 'message_delta') {
      reply.stopReason = event.get('delta', 'stop_reason').string ?? reply.stopReason;
      readUsage(event.get('usage'), reply);
    }
  },
};
