import { JsonDocument } from '../../src-shared/json/document.ts';
import { formatJson } from '../../src-shared/json/format.ts';

export interface Operation {
  name?: string;
  /** Absent for a persisted query, which is sent as its hash. */
  query?: string;
  /** Indented JSON. */
  variables?: string;
  extensions?: string;
}

const DOCUMENT = /^(?:\s|#[^\n]*\n)*(?:\{\s*[A-Za-z_.#]|(?:query|mutation|subscription|fragment)\b[^{]*\{)/;
const TOKEN = /"""[\s\S]*?(?:"""|$)|"(?:[^"\\\n]|\\.)*"?|#.*|\.\.\.|[$@]?[\w.+-]+|\S/g;
const MAX_INDENT = 20;

/** Puts each field of a query that was sent on one line on a line of its own. */
export function layOutQuery(query: string): string {
  if (query.trim().includes('\n')) return query.trim();
  const out: string[] = [];
  let depth = 0;
  let inArguments = 0;
  let last = '';
  for (const [token] of query.matchAll(TOKEN)) {
    if (token === ',' && inArguments === 0) continue;
    const selects = inArguments === 0;
    if (selects && token === '}') depth = Math.max(0, depth - 1);
    const continues = [':', '...', 'on'].includes(last) || /^[@{(:]/.test(token);
    if (selects && (token === '}' || (depth > 0 && !continues)))
      out.push(`\n${'  '.repeat(Math.min(depth, MAX_INDENT))}`);
    else if (selects && last === '}') out.push('\n\n');
    else if (last && !/^[(:),!\]]$/.test(token) && !/^[([]$/.test(last) && (last !== '...' || token === 'on'))
      out.push(' ');
    out.push(token);
    if (token === '(') inArguments++;
    else if (token === ')') inArguments = Math.max(0, inArguments - 1);
    else if (selects && token === '{') depth++;
    last = token;
  }
  return out.join('');
}

function operationAt(json: JsonDocument, node: number): Operation | undefined {
  if (json.type(node) !== 'object') return undefined;
  const indented = (name: string) => {
    const member = json.member(node, name);
    const source = member === undefined ? 'null' : (json.string(member) ?? json.source(member));
    return /^(null|\{\s*\})?$/.test(source) ? undefined : formatJson(source);
  };
  const query = json.string(json.member(node, 'query'));
  const extensions = indented('extensions');
  if (query ? !DOCUMENT.test(query) : !extensions?.includes('"persistedQuery"')) return undefined;
  const name = json.string(json.member(node, 'operationName'));
  return { name, query: query && layOutQuery(query), variables: indented('variables'), extensions };
}

/** The operations of a GraphQL request's body: one, a batch, or none if it is something else. */
export function operationsOf(text: string, mediaType: string): Operation[] {
  if (mediaType === 'application/graphql' && DOCUMENT.test(text)) return [{ query: layOutQuery(text) }];
  if (!/"(?:query|persistedQuery)"/.test(text)) return [];
  const json = JsonDocument.of(text);
  if (json.size === 0) return [];
  const nodes = json.type(0) === 'array' ? [...json.children(0)] : [0];
  const operations = nodes.flatMap((node) => operationAt(json, node) ?? []);
  return operations.length === nodes.length ? operations : [];
}
