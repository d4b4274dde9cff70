import { type ByteString, type Header, mediaType, readable } from '../../../src-shared/model/index.ts';
import { fromBase64, fromHtml, fromJson, fromPercent, toBase64, toHtml, toJson, toPercent } from './encodings.ts';
import type { RequestText } from './message-text.ts';

/** How a value is wrapped where it stands. `basic` is the base64 of a login, and `number` a JSON value with no quotes. */
export type Wrapping = 'percent' | 'json' | 'html' | 'base64' | 'basic' | 'number';

/** A value in a request, decoded. */
export interface Carried {
  value: ByteString;
  /** Where it is, for people: `Authorization header` or `query cursor`. */
  place: string;
  /** `part` is only a piece of a field. */
  kind: 'segment' | 'query' | 'header' | 'cookie' | 'field' | 'part';
  /** The name of its field. A path segment has that of the segment before it. */
  name: string;
  /** The name of what its field belongs to, as `order` in `{"order":{"id":1}}`. */
  owner?: string;
  /** From the outside in. */
  wrappings: readonly Wrapping[];
}

/** Gives the value to put in the place of one, or nothing to have it searched for the values inside it. */
export type Visit = (carried: Carried) => ByteString | undefined;
/** Encodes a changed value. `before` is how the old one was written. */
export type Wrap = (wrapping: Wrapping, value: ByteString, before: ByteString) => ByteString;

type Site = Omit<Carried, 'value'>;

const MAX_DEPTH = 5;
const DESCRIBES_CLIENT =
  /^(?:host|origin|user-agent|accept.*|content-(?:type|length|encoding)|connection|sec-(?:ch|fetch)-.*)$/i;
const JSON_TOKEN = /"([^"\\]*(?:\\.[^"\\]*)*)("\s*:|"|$)|-?\d[\d.eE+-]*|[[\]{}]/g;
const PARAMETER = /((?:^|&)([^=&]{1,200})=)([^&]+)/g;
const FORM_PART = /(\bname="([^"\r\n]{1,200})"\r\n(?:[^\r\n]{1,200}\r\n){0,5}\r\n)([^\r\n]+)(?=\r\n--)/g;
const XML_ELEMENT = /(<(?:[\w-]{1,50}:)?([\w.-]{1,100})(?:\s[^<>]{0,500})?>)([^<]+)(?=<\/)/g;
/** An argument that is written into a GraphQL query. */
const ARGUMENT = /(\b(\w{1,60}) ?\( ?)?\b(\w{1,60})(: ?)(?:"([^"\\]+)"|(\d+)\b)/g;
/** Ever narrower ideas of where a value ends, for one that is only a piece of its field. */
const PIECES = [/[^\s"',;<>(){}[\]\\]{16,}/g, /[\w.~+/-]{16,}=*/g, /[\w.~-]{16,}/g, /[\w-]{16,}/g];

export const wrap: Wrap = (wrapping, value, before) => {
  if (wrapping === 'percent') return toPercent(value);
  if (wrapping === 'json') return toJson(value);
  if (wrapping === 'html') return toHtml(value);
  if (wrapping === 'number') return /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/.test(value) ? value : `"${toJson(value)}"`;
  const encoded = toBase64(value);
  const isForUrls = /[-_]/.test(before) || before.length % 4 > 0;
  return isForUrls ? Buffer.from(encoded, 'base64').toString('base64url') : encoded;
};

/** Walks the fields of a request and of what is nested in them. What `visit` leaves alone keeps its bytes. */
class Walk {
  constructor(
    private readonly visit: Visit,
    private readonly wrap: Wrap,
  ) {}

  target(target: ByteString, outer?: Site): ByteString {
    const [, start = '', path = '', mark = '', query = ''] = /^(\w+:\/\/[^/?]*)?([^?]*)(\??)(.*)$/s.exec(target) ?? [];
    const segments = path.split('/').map((segment, at, all) => {
      const site = within(outer, `path segment ${at}`, 'segment', all[at - 1] ?? '');
      const [, stem = '', extension = ''] = /^(.*?)(\.(?:json|xml|html?|pdf))?$/s.exec(segment) ?? [];
      return this.#wrapped(stem, fromPercent(stem), 'percent', site) + extension;
    });
    return start + segments.join('/') + mark + this.#parameters(query, 'query', outer);
  }

  header(header: Header): Header {
    const [name, before] = header;
    if (DESCRIBES_CLIENT.test(name)) return header;
    const value = /^cookie$/i.test(name) ? this.#cookies(before) : this.#headerValue(name, before);
    return value === before ? header : [name, value];
  }

  body(body: ByteString, type: string): ByteString {
    const field = (label: string, name: string): Site => within(undefined, `${label} ${readable(name)}`, 'field', name);
    if (/^\s*[[{]\s*["[{\d]/.test(body)) return this.#json(body);
    if (type.startsWith('multipart/'))
      return body.replace(FORM_PART, (_, lead, name, value) => lead + this.#value(value, field('part', name)));
    if (/^\s*</.test(body)) {
      return body.replace(
        XML_ELEMENT,
        (_, lead, name, value) => lead + this.#wrapped(value, fromHtml(value), 'html', field('element', name)),
      );
    }
    if (type.includes('urlencoded') || /^[\w.%[\]-]{1,100}=\S*$/.test(body)) return this.#parameters(body, 'form');
    return this.#value(body, within(undefined, 'body', 'field', ''));
  }

  #cookies(text: ByteString): ByteString {
    return text.replace(/(?<![^;\s])(([^=;\s]+)=)([^;]+)/g, (_, lead, name, value) => {
      const site = within(undefined, `cookie ${name}`, 'cookie', name);
      const decoded = fromPercent(value);
      return lead + (decoded === value ? this.#value(value, site) : this.#wrapped(value, decoded, 'percent', site));
    });
  }

  #headerValue(name: string, text: ByteString): ByteString {
    const site = within(undefined, `${name} header`, 'header', name);
    const [, scheme = '', rest = text] =
      (/authorization$|token$/i.test(name) && /^([A-Za-z]+ +)(\S+)$/.exec(text)) || [];
    if (!/^basic /i.test(scheme)) return scheme + this.#value(rest, site);
    const given = this.visit({ ...site, value: rest });
    if (given !== undefined) return scheme + given;
    const [login, inner] = [fromBase64(rest), { ...site, wrappings: ['basic'] as const }];
    const [, user = '', colon = '', password = ''] = /^([^:]*)(:?)(.*)$/s.exec(login) ?? [];
    const edited =
      this.#value(user, { ...inner, name: 'user' }) + colon + this.#value(password, { ...inner, name: 'password' });
    return edited === login ? text : scheme + this.wrap('basic', edited, rest);
  }

  #parameters(text: ByteString, label: 'query' | 'form', outer?: Site): ByteString {
    return text.replace(PARAMETER, (_, lead: string, written: string, value: string) => {
      const name = fromPercent(written);
      const site = within(outer, `${label} ${readable(name)}`, label === 'query' ? 'query' : 'field', name);
      return lead + this.#wrapped(value, fromPercent(value.replaceAll('+', ' ')), 'percent', site);
    });
  }

  #json(text: ByteString, outer?: Site): ByteString {
    const owners: string[] = [];
    let key = '';
    return text.replace(JSON_TOKEN, (token, content?: string, end?: string) => {
      if (token === '{' || token === '[') owners.push(key);
      else if (token === '}' || token === ']') key = owners.pop() ?? '';
      else if (end?.endsWith(':')) key = fromJson(content ?? '');
      else if (end !== '') {
        const names = [...new Set([...owners.slice(-4), key])].filter(Boolean);
        const site = { ...within(outer, `JSON ${readable(names.join('.'))}`, 'field', key), owner: names.at(-2) };
        if (content === undefined) return this.#wrapped(token, token, 'number', site);
        return `"${this.#wrapped(content, fromJson(content), 'json', site)}"`;
      }
      return token;
    });
  }

  #wrapped(written: ByteString, decoded: ByteString, wrapping: Wrapping, site: Site): ByteString {
    // Some clients put a value into a URL as it came, with its `+` or its escapes.
    const asItCame =
      wrapping === 'percent' && written !== decoded ? this.visit({ ...site, value: written }) : undefined;
    if (asItCame === written) return written;
    if (asItCame !== undefined) return asItCame.replace(/[^!-~]|[&#?;]/g, toPercent);
    const edited = this.#value(decoded, { ...site, wrappings: [...site.wrappings, wrapping] });
    return edited === decoded ? written : this.wrap(wrapping, edited, written);
  }

  #value(value: ByteString, site: Site): ByteString {
    if (!value) return value;
    const given = this.visit({ ...site, value });
    if (given !== undefined || value.length < 8 || site.place.split(' › ').length > MAX_DEPTH) return given ?? value;
    if (/^[[{]\s*["[{]/.test(value)) return this.#json(value, site);
    if (/^(?:https?:\/\/|\/)\S*$/.test(value)) return this.target(value, site);
    if (/^[\w.%-]+=[^\s=]\S*$/.test(value)) return this.#parameters(value, 'form', site);
    if (/^\s*(?:query|mutation|subscription|\{)/.test(value)) return this.#arguments(value, site);
    const decoded = /^[\w+/-]{12,}={0,2}$/.test(value) ? fromBase64(value) : '';
    if (/^[ -~]+$/.test(decoded))
      return this.#wrapped(value, decoded, 'base64', within(site, 'base64', site.kind, site.name));
    return this.#pieces(value, { ...site, kind: 'part' }, 0);
  }

  #arguments(query: ByteString, outer: Site): ByteString {
    return query.replace(ARGUMENT, (_, call = '', owner, name, sign, text?: string, digits = '') => {
      const site = { ...within(outer, `argument ${owner ? `${owner}.` : ''}${name}`, 'field', name), owner };
      const value = text
        ? `"${this.#wrapped(text, text, 'json', site)}"`
        : this.#wrapped(digits, digits, 'number', site);
      return call + name + sign + value;
    });
  }

  #pieces(text: ByteString, site: Site, level: number): ByteString {
    const pattern = PIECES[level];
    if (!pattern) return text;
    return text.replace(
      pattern,
      (value) => (value === text ? undefined : this.visit({ ...site, value })) ?? this.#pieces(value, site, level + 1),
    );
  }
}

function within(outer: Site | undefined, place: string, kind: Site['kind'], name: string): Site {
  return { place: outer ? `${outer.place} › ${place}` : place, kind, name, wrappings: outer?.wrappings ?? [] };
}

/** Shows `visit` each value that a request carries, and gives the request with the values that it replaced. */
export function mapCarried({ target, headers, body }: RequestText, visit: Visit, encode = wrap): RequestText {
  const walk = new Walk(visit, encode);
  return {
    target: walk.target(target),
    headers: headers.map((header) => walk.header(header)),
    body: body && walk.body(body, mediaType(headers)),
  };
}
