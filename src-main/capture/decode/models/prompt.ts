import type { ModelPart, ModelTurn, ModelView } from '../../../../src-shared/api/details.ts';
import type { BodySource } from '../body.ts';
import { JsonValue } from '../json-value.ts';
import { MAX_MODEL_BYTES } from './replies.ts';

/** Where the model may be named in the URL and not in the body. */
const MODEL_PATH = /\/completions\b|[rR]awPredict|\/invoke/;

/** The first of these members that is there. The makers have different names for the same things. */
const either = (value: JsonValue, ...names: string[]): JsonValue =>
  names.map((name) => value.get(name)).find(({ exists }) => exists) ?? value.get('');

const part = (type: ModelPart['type'], text: string | undefined): ModelPart[] => (text ? [{ type, text }] : []);

function toolCall(call: JsonValue, id = either(call, 'call_id', 'id')): ModelPart {
  const text = either(call, 'arguments', 'args', 'input').text ?? '';
  return { type: 'tool call', name: call.get('name').string, id: id.string, text };
}

function toolResult(result: JsonValue): ModelPart {
  const content = either(result, 'content', 'output', 'response');
  const blocks = content.items.map((block) => block.get('text').string ?? block.source);
  return {
    type: 'tool result',
    name: either(result, 'name', 'tool_name').string,
    id: either(result, 'tool_use_id', 'tool_call_id', 'call_id', 'id').string,
    text: content.isArray ? blocks.join('\n') : (content.text ?? ''),
  };
}

function blockParts(block: JsonValue): ModelPart[] {
  if (block.string !== undefined) return part('text', block.string);
  const type = block.get('type').string ?? '';
  const call = either(block, 'functionCall', 'function_call');
  const result = either(block, 'functionResponse', 'function_response');
  if (call.exists || /(tool_use|_call)$/.test(type)) return [toolCall(call.exists ? call : block)];
  if (result.exists || /(tool_result|_call_output)$/.test(type)) return [toolResult(result.exists ? result : block)];
  if (type === 'reasoning') return block.get('summary').items.flatMap((one) => part('reasoning', one.get('text').text));
  if (type === 'thinking') return part('reasoning', block.get('thinking').string);
  if (type === 'refusal') return part('refusal', block.get('refusal').string);
  const text = block.get('text').string;
  if (text !== undefined) return part(block.get('thought').source === 'true' ? 'reasoning' : 'text', text);
  const file = either(block, 'source', 'inlineData', 'inline_data', 'fileData', 'file_data');
  return part('attachment', either(file, 'media_type', 'mimeType', 'mime_type').string ?? (type || 'unknown'));
}

const contentParts = (content: JsonValue): ModelPart[] =>
  content.isArray ? content.items.flatMap(blockParts) : content.exists ? blockParts(content) : [];

function turnOf(message: JsonValue): ModelTurn {
  const role = message.get('role').string;
  const content = either(message, 'content', 'parts');
  if (role === 'tool' || role === 'function') return { role, parts: [toolResult(message)] };
  if (!role && !message.get('parts').exists) {
    // OpenAI's responses list calls, their results and reasoning beside the messages.
    const parts = blockParts(message);
    return { role: message.string ? 'user' : parts[0]?.type === 'tool result' ? 'tool' : 'assistant', parts };
  }
  const parts = [
    ...part('reasoning', either(message, 'thinking', 'reasoning_content').string),
    ...contentParts(content),
    ...message.get('images').items.flatMap(() => part('attachment', 'image')),
    ...message.get('tool_calls').items.map((call) => toolCall(either(call, 'function', 'custom'), call.get('id'))),
  ];
  return { role: role ?? 'user', parts };
}

function toolNames(tool: JsonValue): string[] {
  const declared = either(tool, 'functionDeclarations', 'function_declarations');
  if (declared.isArray) return declared.items.flatMap((one) => one.get('name').string ?? []);
  const name = either(tool, 'function', 'custom').get('name').string ?? either(tool, 'name', 'type').string;
  return name ? [name] : [];
}

function messagesOf(request: JsonValue, target: string): JsonValue | undefined {
  const contents = request.get('contents');
  if (contents.get(0, 'parts').exists) return contents;
  if (!request.get('model').string && !MODEL_PATH.test(target)) return undefined;
  if (request.get('messages', 0, 'role').exists) return request.get('messages');
  if (/\/responses\b/.test(target) && request.get('input').exists) return request.get('input');
  return /\/(generate|completions)\b/.test(target) && request.get('prompt').exists ? request.get('prompt') : undefined;
}

/** A request to a language model as a conversation. Nothing if the body is not one. */
export function readPrompt({ bytes, target }: Pick<BodySource, 'bytes' | 'target'>): ModelView | undefined {
  if (bytes.length > MAX_MODEL_BYTES) return undefined;
  const request = JsonValue.of(bytes);
  const messages = messagesOf(request, target);
  if (!messages) return undefined;
  const system = either(request, 'system', 'instructions', 'systemInstruction', 'system_instruction');
  const instructions = contentParts(system.get('parts').exists ? system.get('parts') : system);
  const turns = (messages.isArray ? messages.items : [messages]).map(turnOf);
  return {
    model: request.get('model').string ?? /\/models\/([^/:?]+)/.exec(target)?.[1],
    tools: request.get('tools').items.flatMap(toolNames),
    turns: instructions.length > 0 ? [{ role: 'system', parts: instructions }, ...turns] : turns,
  };
}
