import { compileTest } from './compile.ts';
import { FILTER_KEYS, isFlagName, isKeyName } from './keys.ts';
import { nearest } from './nearest.ts';
import { filterError, readFilter } from './parse.ts';
import { FilterError, type FilterNode, type KeyTerm } from './syntax.ts';

/** The keys of which an exchange has one value, so that two different ones cannot both be required. */
const SINGLE_VALUED = new Set(['method', 'host', 'port', 'status', 'type', 'scheme', 'client', 'app', 'color', 'id']);

/** Operators of other query languages, and how each is written here. */
const FOREIGN_OPERATORS = new Map(
  Object.entries({
    contains: ':',
    like: ':',
    in: '=a,b',
    is: '=',
    eq: '=',
    equals: '=',
    ne: '!=',
    matches: '~',
    gt: '>',
    ge: '>=',
    lt: '<',
    le: '<=',
  }),
);
const TYPE_NAMES = new Map(
  Object.entries({
    javascript: 'js',
    script: 'js',
    doc: 'html',
    document: 'html',
    stylesheet: 'css',
    img: 'image',
    ws: 'websocket',
  }),
);

/** `host contains shop` is three words to look for in the URL. */
function foreignOperator(nodes: FilterNode[], text: string): FilterError | undefined {
  const words = nodes.map(({ start, end }) => text.slice(start, end).toLowerCase());
  for (const [index, node] of nodes.entries()) {
    const [key = '', word = ''] = words.slice(index, index + 2);
    const operator = FOREIGN_OPERATORS.get(word);
    if (operator && isKeyName(key))
      return new FilterError(`This looks for "${key}" and "${word}" in the URL. Did you mean ${key}${operator}?`, node);
  }
  return undefined;
}

function aboutWord(word: string): string | undefined {
  const literal = `This looks for ${word} in the URL.`;
  if (word.startsWith('!')) return `${literal} To leave something out, write -${word.slice(1) || 'word'}.`;
  if (/^['‘’“”]|['‘’“”]$/.test(word)) return `${literal} Only straight double quotes group words.`;
  const plain = word.replace('≥', '>=').replace('≤', '<=').replace('≠', '!=').replace('：', ':');
  if (plain !== word) return `${literal} Did you mean ${plain}?`;
  if (word === '|' || word === '&') return `${literal} To join terms, write ${word === '|' ? 'or' : 'and'}.`;
  if (/^\/.*[\\^$|].*\/i?$/.test(word)) return `${literal} For a regex, write url~${word}.`;
  return /\S(&&|\|\|)|(&&|\|\|)\S/.test(word) ? `${literal} To join terms, put spaces around && and ||.` : undefined;
}

function aboutValue(term: KeyTerm): string | undefined {
  const { key, test } = term;
  const { values } = FILTER_KEYS[key];
  if (key === 'status') {
    const fits = compileTest(term);
    for (let status = 100; status < 1000; status++) if (fits(status)) return undefined;
    return 'No status fits this. A status has three digits, as in status=404 or status:4xx.';
  }
  if (test.op !== 'contains' && test.op !== 'equals') return undefined;
  const { text, op } = test;
  if (values && !values.some(compileTest(term))) {
    if (key === 'protocol' && /^https$/i.test(text)) return 'protocol is the HTTP version. Did you mean scheme=https?';
    if (key === 'error' && isFlagName(text)) return `Did you mean is:${text}?`;
    const guess =
      (key === 'type' && TYPE_NAMES.get(text.toLowerCase())) ||
      nearest(key === 'method' || key === 'protocol' ? text.toUpperCase() : text.toLowerCase(), values);
    const all =
      values.length <= 8 ? ` The ${key === 'method' ? 'usual ones' : 'values'} are ${values.join(', ')}.` : '';
    return `"${text}" is not a known ${key}. Did you mean ${key}=${guess}?${all}`;
  }
  if (key === 'host' && text.includes('/')) return `A host has no slash. Did you mean url:${text}?`;
  if (/^['‘“].*['’”]$/.test(text) && !key.endsWith('body'))
    return 'These quotes are looked for too. Only straight double quotes enclose a value.';
  if (op !== 'equals' || !['host', 'path', 'url', 'mime', 'client', 'app'].includes(key)) return undefined;
  if (text.includes('*') && text !== '*') return `After "=" a star is not a wildcard. Did you mean ${key}:${text}?`;
  if (key === 'mime' && /[A-Z]/.test(text))
    return `Media types are in lower case. Did you mean mime=${text.toLowerCase()}?`;
  if (key === 'path' && !/^[/*]|:/.test(text)) return `A path begins with a slash. Did you mean path=/${text}?`;
  return key === 'url' && !text.includes('://') ? `url= takes the whole URL. Did you mean url:${text}?` : undefined;
}

function contradiction(nodes: FilterNode[]): FilterError | undefined {
  const required = new Map<string, string>();
  for (const node of nodes) {
    if (node.type !== 'key' || !SINGLE_VALUED.has(node.key)) continue;
    const { key, test } = node;
    let value: string | undefined;
    if (
      test.op === 'equals' ||
      (test.op === 'contains' && FILTER_KEYS.method.values?.includes(test.text.toUpperCase()) && key === 'method')
    )
      value = test.text.toLowerCase();
    else if (test.op === 'compare' && test.comparison === '=') value = String(test.number);
    else if (test.op === 'contains' && key === 'status' && /^\d{3}$/.test(test.text)) value = test.text;
    if (value === undefined) continue;
    if ((required.get(key) ?? value) !== value) {
      return new FilterError(`An exchange has only one ${key}. To take either, put "or" between the two.`, node);
    }
    required.set(key, value);
  }
  return undefined;
}

function warningIn(node: FilterNode, text: string): FilterError | undefined {
  if (node.type === 'flag') return undefined;
  if (node.type === 'not') return warningIn(node.child, text);
  if (node.type === 'key') {
    const written = text.slice(node.start, node.end);
    const isWord = node.key === 'url' && node.test.op === 'contains' && node.test.text === written;
    const message = isWord ? aboutWord(written) : aboutValue(node);
    return message ? new FilterError(message, node) : undefined;
  }
  const inner = node.children.map((child) => warningIn(child, text)).find(Boolean);
  return (
    inner ?? (node.type === 'and' ? (foreignOperator(node.children, text) ?? contradiction(node.children)) : undefined)
  );
}

/**
 * Why a filter that can be read probably does not mean what its author did, as when one of its terms can never match.
 * It is no error, since a stored filter with such a term must still load.
 */
export function filterWarning(text: string): FilterError | undefined {
  if (filterError(text)) return undefined;
  const { root, doubt } = readFilter(text);
  // A lone "not" is as likely the start of "notes".
  if (doubt && root.type !== 'key')
    return new FilterError(`${doubt.message} For now it is read as words to look for in the URL.`, doubt);
  return warningIn(root, text);
}
