import { type Header, isNamed, withHeader, withoutHeaders } from '../../../../src-shared/model/index.ts';
import type { ActionOf } from '../../../../src-shared/rules/index.ts';
import { withRequestHeaders, withResponseHeaders } from '../messages/headers.ts';
import { headersOnWire } from '../messages/reply.ts';
import type { Step } from '../step.ts';

export function setHeaders({ on, set, remove }: ActionOf<'setHeaders'>): Step {
  const removed = remove.map((name) => name.toLowerCase());
  const fields = headersOnWire(set);
  function edit(before: readonly Header[]): Header[] {
    let headers = withoutHeaders(before, ...removed);
    for (const [index, field] of fields.entries()) {
      if (fields.slice(0, index).some((earlier) => isNamed(earlier, field[0].toLowerCase()))) headers.push(field);
      else headers = withHeader(headers, ...field);
    }
    return headers;
  }
  const message = `Changed the ${on}'s headers.`;
  return on === 'request'
    ? { onRequest: (request, applied) => withRequestHeaders(request, edit(request.head.headers), applied, message) }
    : {
        onResponse: (response, applied) => withResponseHeaders(response, edit(response.head.headers), applied, message),
      };
}
