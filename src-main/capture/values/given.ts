import { JsonDocument, TOP } from '../../../src-shared/json/document.ts';
import { type ByteString, type Header, mediaType, onWire, readable } from '../../../src-shared/model/index.ts';
import { fromHtml, fromJson, fromPercent } from './encodings.ts';
import type { ResponseText } from './message-text.ts';
import { isDate, isRandom, isUrl, nounsIn, roleOf } from './shapes.ts';

/** A value that a response gives. */
export interface Given {
  value: ByteString;
  /** Where it is, as a `.http` file writes it after `response.`: `body.$.token` or `headers.Location | query code`. */
  source: string;
  /** The name of its field. */
  name: string;
  /** The name of what its field belongs to, as `order` in `$.order.id`. */
  owner?: string;
  /** Present if it is in an item of a list. `label` is a text that tells that item from others, and `only` that it has none beside it. */
  item?: { label?: string; only: boolean };
}

const MAX_VALUE = 256 * 1024;
const MAX_NODES = 200_000;
const MAX_DEPTH = 32;
const HOLDS_NO_VALUE = /^(?:access-control-|content-(?!location)|date$|expires$|last-modified$|server|vary$|via$)/i;
const HTML_TAG = /<(input|meta|form)\s[^<>]{1,300000}/gi;
const ATTRIBUTE = /\s([\w-]+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s"']+))/g;
const XML_ELEMENT = /<(?:[\w-]{1,50}:)?([\w.-]{1,100})(?:\s[^<>]{0,500})?>([^<\s]+)<\//g;
/** A string that a page's script or a `data-` attribute gives to a name. */
const ASSIGNMENT = /(?<![\w-])([\w-]{1,60})["']?\s{0,9}[:=]\s{0,9}["']([^"'\s<>]{8,4096})["']/g;

function* fieldsOf(query: string): Generator<[name: string, value: ByteString]> {
  for (const [, name = '', value = ''] of query.matchAll(/(?:^|[?&#])([^=&?#]{1,200})=([^&#]+)/g))
    yield [fromPercent(name), fromPercent(value.replaceAll('+', ' '))];
}

/** A value and, if it is a URL, its parameters and those path segments that could be ids. */
function* withUrlParts(whole: Given, isLink = isUrl(whole.value)): Generator<Given> {
  yield whole;
  if (!isLink) return;
  const { source, item } = whole;
  const [, path = '', query = ''] = /^(?:https?:\/\/[^/?#]*)?([^?#]*)(.*)$/s.exec(whole.value) ?? [];
  const segments = path.split('/');
  for (const [at, segment] of segments.entries()) {
    if (!(/\d/.test(segment) || isRandom(segment)) || /^v[\d.]+$/.test(segment)) continue;
    yield {
      value: fromPercent(segment),
      source: `${source} | segment ${at}`,
      name: 'id',
      owner: segments[at - 1],
      item,
    };
  }
  for (const [name, value] of fieldsOf(query)) yield { value, source: `${source} | query ${name}`, name, item };
}

function* inHeader([name, value]: Header): Generator<Given> {
  if (/^set-cookie$/i.test(name)) {
    // Some tools join repeats with a line break or a comma. A date's comma has no `=` after it.
    for (const [, cookie = '', raw = ''] of value.matchAll(/(?:^|\n|, ?)([^=;,\s]+)=((?:(?!, [^=;,\s]+=)[^;\n])*)/g)) {
      const [source, plain] = [`cookies.${cookie}`, fromPercent(raw.trim().replace(/^"(.*)"$/, '$1'))];
      yield { value: raw.trim(), source, name: cookie };
      if (plain !== raw.trim()) yield { value: plain, source: `${source} | decoded`, name: cookie };
    }
  } else if (/^link$/i.test(name)) {
    for (const [, url = '', relation = ''] of value.matchAll(/<([^<>]+)>[^<]{0,200}?rel="?(\w+)/g))
      yield* withUrlParts({ value: url, source: `links.${relation}`, name: 'link' }, true);
  } else if (!HOLDS_NO_VALUE.test(name)) {
    const source = `headers.${name}`;
    const token = /^Bearer +(\S+)$/i.exec(value)?.[1];
    if (token) yield { value: token, source: `${source} | token`, name };
    else yield* withUrlParts({ value, source, name }, /location$/i.test(name));
  }
}

function* inJson(json: JsonDocument): Generator<Given> {
  const labels = new Map<number, string | undefined>();
  function labelOf(item: number): string | undefined {
    if (labels.has(item)) return labels.get(item);
    let label: string | undefined;
    for (let node = item + 1; label === undefined && node < Math.min(json.after(item), item + 50); node++) {
      const text = json.string(node);
      if (text && !roleOf(String(json.key(node))) && !isRandom(text) && !isDate(text) && !isUrl(text)) label = text;
    }
    labels.set(item, label);
    return label;
  }
  for (let node = 0; node < Math.min(json.size, MAX_NODES); node++) {
    const type = json.type(node);
    if (type !== 'string' && type !== 'number') continue;
    const names: string[] = [];
    let item: Given['item'];
    let at = node;
    for (let depth = 0; json.parent(at) !== TOP && depth < MAX_DEPTH; at = json.parent(at), depth++) {
      const key = json.key(at);
      if (typeof key === 'string') names.push(key);
      else if (!item || item.only) {
        const only = key === 0 && json.after(at) === json.after(json.parent(at));
        if (!item || !only) item = { label: labelOf(at), only };
      }
    }
    if (at !== 0) continue;
    const [name = '', ...owners] = names;
    const value = onWire(json.string(node) ?? json.source(node));
    const owner = owners.find((one) => nounsIn(one).length > 0);
    yield* withUrlParts({ value, source: `body.${json.path(node)}`, name, owner, item });
  }
}

function* inHtml(page: ByteString): Generator<Given> {
  let forms = 0;
  for (const [tag, kind = ''] of page.matchAll(HTML_TAG)) {
    const attributes = new Map<string | undefined, string>();
    for (const [, key, double, single, bare] of tag.matchAll(ATTRIBUTE))
      attributes.set(key?.toLowerCase(), fromHtml(double ?? single ?? bare ?? ''));
    const [name, value] = [attributes.get('name'), attributes.get('value') ?? attributes.get('content')];
    if (/form/i.test(kind))
      yield* withUrlParts({ value: attributes.get('action') ?? '', source: `forms.${forms++}`, name: 'action' }, true);
    else if (name && value && !/^(?:radio|checkbox)$/i.test(attributes.get('type') ?? ''))
      yield { value, source: `inputs.${readable(name)}`, name };
  }
  for (const [, name = '', value = ''] of page.matchAll(ASSIGNMENT))
    if (roleOf(name) === 'token') yield { value: fromJson(value), source: `script.${name}`, name };
}

function* inBody({ headers, body }: ResponseText): Generator<Given> {
  const type = mediaType(headers);
  if (/^(?:\xef\xbb\xbf)?\s*[[{"]/.test(body))
    yield* inJson(new JsonDocument(Buffer.from(body.replace(/^\xef\xbb\xbf/, ''), 'latin1')));
  else if (/javascript|css/.test(type)) return;
  else if (/xml/.test(type) && !/html/.test(type)) {
    for (const [, name = '', value = ''] of body.matchAll(XML_ELEMENT))
      yield { value: fromHtml(value), source: `elements.${name}`, name };
  } else if (body.includes('<')) yield* inHtml(body);
  else if (/^[\w.-]+=[^\s=]\S*\s*$/.test(body)) {
    for (const [name, value] of fieldsOf(body.trim())) yield { value, source: `body.* | query ${name}`, name };
  } else if (isRandom(body.trim())) yield { value: body.trim(), source: 'body.* | token', name: '' };
}

/** The values that a response gives, one for each source: the last for a cookie, and otherwise the first. */
export function givenValues(response: ResponseText): Given[] {
  const found = new Map<string, Given>();
  for (const some of [...response.headers.map(inHeader), inBody(response)]) {
    for (const given of some) {
      const isNew = isCookie(given) || !found.has(given.source);
      if (isNew && given.value && given.value.length <= MAX_VALUE) found.set(given.source, given);
    }
  }
  return [...found.values()];
}

export const isCookie = ({ source }: Pick<Given, 'source'>): boolean => source.startsWith('cookies.');

/** The value at a source. A header's name may be spelled otherwise, as it is over another version of HTTP. */
export function valueAt(values: readonly Given[], source: string): Given | undefined {
  const spelled = (one: string): string => one.replace(/^headers\.\S+/, (start) => start.toLowerCase());
  const wanted = spelled(source);
  const plain = /^cookies\..* \| decoded$/.test(source) ? source.replace(/ \| decoded$/, '') : undefined;
  return values.find((one) => spelled(one.source) === wanted) ?? values.find((one) => one.source === plain);
}
