import { JsonDocument, TOP } from '../../../src-shared/json/document.ts';
import { headerValue } from '../../../src-shared/model/index.ts';
import type { Action, Rule } from '../../../src-shared/rules/index.ts';

const STRING_OR_WORD = /"[^"\\]*(?:\\.[^"\\]*)*"|[^\s",:[\]{}]+|\s+/g;

/** JSON without its layout, if it has a number that parsing would round or respell, as `5.0` or a 64-bit id. */
function exactSpelling(source: string): string | undefined {
  let inexact = false;
  const compact = source.replace(STRING_OR_WORD, (token) => {
    inexact ||= /^[-\d]/.test(token) && String(Number(token)) !== token;
    return token.trim();
  });
  return inexact ? compact : undefined;
}

function keepInAction(action: Action, document: JsonDocument, node: number): Action {
  const exactAt = (at: number | undefined): string | undefined =>
    at === undefined ? at : exactSpelling(document.source(at));
  if (action.type === 'respond') {
    const body = exactAt(document.member(node, 'json'));
    if (body === undefined) return action;
    const { json: _json, headers, ...rest } = action;
    const typed = headerValue(headers, 'content-type') !== undefined;
    return { ...rest, body, headers: typed ? headers : [...headers, ['Content-Type', 'application/json']] };
  }
  if (action.type !== 'editJson') return action;
  const edits = elements(document, node, 'set');
  const set = action.set.map((edit, index): typeof edit => {
    const exact = exactAt([...document.children(edits[index] ?? node)][1]);
    return exact === undefined ? edit : [edit[0], exact, 'raw'];
  });
  return { ...action, set };
}

function elements(document: JsonDocument, node: number | undefined, name: string): number[] {
  const list = node === undefined ? undefined : document.member(node, name);
  return list === undefined ? [] : [...document.children(list)];
}

/** Gives the JSON values in `rules` the digits that they have in `text`, the rules file that they were parsed from. */
export function withExactNumbers(rules: readonly Rule[], text: string): Rule[] {
  const document = new JsonDocument(Buffer.from(text));
  const [root] = document.children(TOP);
  const nodes = elements(document, root, 'rules');
  return rules.map((rule, index) => {
    const written = elements(document, nodes[index], 'actions');
    const actions = rule.actions.map((action, at) =>
      written[at] === undefined ? action : keepInAction(action, document, written[at]),
    );
    return { ...rule, actions };
  });
}
