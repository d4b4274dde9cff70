import type { ModelPart } from '../../../../src-shared/api/details.ts';
import type { JsonValue } from '../json-value.ts';
import type { ModelApi, Reply } from './reply.ts';

const DELTAS = new Map<string, ModelPart['type']>([
  ['response.output_text.delta', 'text'],
  ['response.refusal.delta', 'refusal'],
  ['response.reasoning_text.delta', 'reasoning'],
  ['response.reasoning_summary_text.delta', 'reasoning'],
  ['response.function_call_arguments.delta', 'tool call'],
  ['response.custom_tool_call_input.delta', 'tool call'],
  ['response.mcp_call_arguments.delta', 'tool call'],
  ['response.code_interpreter_call_code.delta', 'tool call'],
]);

/** A finished item repeats what its deltas brought, so it fills only the parts that are still empty. */
function readItem(item: JsonValue, index: number, reply: Reply): void {
  const fill = (type: ModelPart['type'], position: number, value: JsonValue): void => {
    const part = reply.part(type, `${index}.${position}`);
    if (!part.text) reply.append(part, value);
  };
  const type = item.get('type');
  if (type.string?.endsWith('_call')) {
    reply.call(`${index}.0`, item.get('name').exists ? item.get('name') : type, item.get('call_id'));
    for (const key of ['arguments', 'input', 'code', 'action']) fill('tool call', 0, item.get(key));
  }
  for (const [position, part] of [...item.get('summary').items.entries(), ...item.get('content').items.entries()]) {
    fill(type.string === 'reasoning' ? 'reasoning' : 'text', position, part.get('text'));
    fill('refusal', position, part.get('refusal'));
  }
}

function readResponse(response: JsonValue, reply: Reply): void {
  reply.model ||= response.get('model').string;
  const status = response.get('status').string;
  if (status === 'in_progress' || status === 'queued') return;
  for (const [index, item] of response.get('output').items.entries()) readItem(item, index, reply);
  reply.stopReason = response.get('incomplete_details', 'reason').string ?? status;
  reply.error ??= response.get('error', 'message').string;
  const usage = response.get('usage');
  reply.count({
    input: usage.get('input_tokens'),
    cached: usage.get('input_tokens_details', 'cached_tokens'),
    output: usage.get('output_tokens'),
    reasoning: usage.get('output_tokens_details', 'reasoning_tokens'),
    total: usage.get('total_tokens'),
  });
}

const isWhole = (event: JsonValue): boolean => event.get('object').string === 'response' && event.get('output').isArray;

export const openAiResponses: ModelApi = {
  name: 'OpenAI responses',
  matches: (event) => isWhole(event) || isWhole(event.get('response')) || DELTAS.has(event.get('type').string ?? ''),
  read(event, reply) {
    const index = event.get('output_index').number ?? 0;
    const position = event.get('content_index').number ?? event.get('summary_index').number ?? 0;
    const delta = DELTAS.get(event.get('type').string ?? '');
    if (delta) reply.add(delta, `${index}.${position}`, event.get('delta'));
    else if (event.get('item').exists) readItem(event.get('item'), index, reply);
    else if (event.get('response').exists) readResponse(event.get('response'), reply);
    else if (isWhole(event)) readResponse(event, reply);
  },
};
