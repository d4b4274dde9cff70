import type { JsonValue } from '../json-value.ts';
import type { ModelApi, Reply } from './reply.ts';

function readPart(part: JsonValue, choice: number, reply: Reply): void {
  reply.add(part.get('thought').source === 'true' ? 'reasoning' : 'text', 0, part.get('text'), choice);
  const call = part.get('functionCall');
  if (call.get('name').exists)
    reply.append(reply.call(undefined, call.get('name'), call.get('id'), choice), call.get('args'));
  // Vertex AI can stream a call's arguments, as values with their paths.
  const open = call.exists && reply.parts.findLast(({ type }) => type === 'tool call');
  if (open) for (const argument of call.get('partialArgs').items) reply.append(open, argument);
  reply.add('tool call', undefined, part.get('executableCode', 'code'), choice);
  reply.add('tool result', undefined, part.get('codeExecutionResult', 'output'), choice);
  reply.add('attachment', undefined, part.get('inlineData', 'mimeType'), choice);
}

export const gemini: ModelApi = {
  name: 'Gemini',
  matches: (event) =>
    event.get('candidates', 0, 'content', 'parts').isArray ||
    event.get('usageMetadata', 'promptTokenCount').exists ||
    event.get('promptFeedback', 'blockReason').exists,
  read(event, reply) {
    reply.model ||= event.get('modelVersion').string;
    for (const candidate of event.get('candidates').items) {
      const choice = candidate.get('index').number ?? 0;
      for (const part of candidate.get('content', 'parts').items) readPart(part, choice, reply);
      reply.stopReason = candidate.get('finishReason').string ?? reply.stopReason;
    }
    reply.stopReason ??= event.get('promptFeedback', 'blockReason').string;
    const usage = event.get('usageMetadata');
    reply.count({
      input: usage.get('promptTokenCount'),
      cached: usage.get('cachedContentTokenCount'),
      output: usage.get('candidatesTokenCount'),
      reasoning: usage.get('thoughtsTokenCount'),
      total: usage.get('totalTokenCount'),
    });
  },
};
