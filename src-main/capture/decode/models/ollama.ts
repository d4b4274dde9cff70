import type { ModelApi } from './reply.ts';

/** `/api/chat` puts its output in a message, and `/api/generate` beside the other fields. */
export const ollama: ModelApi = {
  name: 'Ollama',
  matches: (event) =>
    event.get('model').exists &&
    event.get('done').exists &&
    (event.get('message').exists || event.get('response').exists),
  read(event, reply) {
    reply.model ||= event.get('model').string;
    const message = event.get('message');
    reply.add('reasoning', 0, (message.exists ? message : event).get('thinking'));
    reply.add('text', 0, message.exists ? message.get('content') : event.get('response'));
    for (const call of message.get('tool_calls').items) {
      const part = reply.call(undefined, call.get('function', 'name'), call.get('id'));
      reply.append(part, call.get('function', 'arguments'));
    }
    if (event.get('done').source === 'true') reply.stopReason = event.get('done_reason').string ?? 'done';
    reply.count({ input: event.get('prompt_eval_count'), output: event.get('eval_count') });
  },
};
