import type { SendRequest } from '../../../../src-shared/api/control.ts';
import { JsonDocument, TOP } from '../../../../src-shared/json/document.ts';
import type { Rule } from '../../../../src-shared/rules/index.ts';
import { jsonHeaders } from '../../../features/control/send-draft.ts';
import { withExactNumbers } from '../../../features/rules/exact-numbers.ts';

/** The text of a member of a JSON object, as it was written. */
function memberSource(text: string, name: string): string | undefined {
  const document = new JsonDocument(Buffer.from(text));
  const [root] = document.children(TOP);
  const node = root === undefined ? undefined : document.member(root, name);
  return node === undefined ? undefined : document.source(node);
}

/** Gives the JSON values that a call will put on the wire the digits that they have in `text`, which parsing may round. */
export function withExactJson(call: string, input: unknown, text: string): unknown {
  if (call === 'rules.add') {
    const given = input as { rules: Rule[] };
    return { ...given, rules: withExactNumbers(given.rules, text) };
  }
  if (call === 'rules.replace') {
    const given = input as { rule: Rule };
    return { ...given, rule: withExactNumbers([given.rule], `{"rules":[${memberSource(text, 'rule')}]}`)[0] };
  }
  if (call !== 'control.send') return input;
  const { json, ...request } = input as SendRequest;
  return json === undefined
    ? input
    : { ...request, headers: jsonHeaders(request.headers), body: memberSource(text, 'json') };
}
