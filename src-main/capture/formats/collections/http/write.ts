import {
  type Draft,
  type DraftBody,
  type DraftHeader,
  draftBody,
  isOn,
  sentHeaders,
} from '../../../../../src-shared/draft/draft.ts';
import { placeholdersIn, withVariables } from '../../../../../src-shared/draft/placeholders.ts';
import { percentEncoded } from '../../../../../src-shared/request-url.ts';
import type { Collection, CollectionRequest } from '../collection.ts';
import { bodyText, boundaryIn, readBody, visibleText } from './body.ts';
import { METHOD } from './read.ts';

/** A request's lines by their role, in the order in which they are written. */
export type Sections = Record<'title' | 'directive' | 'request' | 'header' | 'body', string[]>;

const IMPLIED_TYPES: Partial<Record<DraftBody['type'], string>> = {
  json: 'application/json',
  form: 'application/x-www-form-urlencoded',
  multipart: 'multipart/form-data',
};
const BOUNDARY = 'TaplineBoundary7MA4YWxk';

const oneLine = (text: string): string => text.replace(/[\p{Cc}\u2028\u2029]+/gu, ' ').trim();
const comment = (name: string, value: unknown): string[] =>
  value
    ? [
        `# @${name}${value === true ? '' : ` ${typeof value === 'object' ? JSON.stringify(value) : oneLine(String(value))}`}`,
      ]
    : [];
const isNamed = (name: string) => (header: DraftHeader) => isOn(header) && header.name.toLowerCase() === name;

function headerLine(header: DraftHeader): string {
  const { name, value, enabled, wire } = header;
  const line = `${name}: ${value}`.trimEnd();
  if (enabled === false) return `# @disabled ${oneLine(line)}`;
  if (!value && /^\{\{[^{}]+\}\}$/.test(name)) return name;
  const isPlain = /^[\w{][\w.{}$-]*$/.test(name) && oneLine(value) === value && !wire;
  return isPlain ? line : `# @header ${JSON.stringify(sentHeaders([header])[0])}`;
}

/** Other tools imply no `Content-Type`, so the one that Tapline would add is written out. */
function withType({ headers, body, settings }: Draft): DraftHeader[] {
  const stated = headers.find(isNamed('content-type'));
  const isOmitted = settings.omitHeaders?.some((name) => /^content-type$/i.test(name));
  const implied = body.type === 'text' ? `text/plain; charset=${body.charset || 'utf-8'}` : IMPLIED_TYPES[body.type];
  const given = stated?.value ?? (isOmitted ? undefined : implied);
  if (given === undefined) return headers;
  const value = body.type === 'multipart' && !boundaryIn(given) ? `${given}; boundary=${BOUNDARY}` : given;
  return stated
    ? headers.map((one) => (one === stated ? { ...one, value } : one))
    : [...headers, { name: 'Content-Type', value }];
}

/** The `Authorization` value that stands for a login in this format, if one can. */
function authorization({ auth, headers }: Draft): string | undefined {
  if (headers.some(isNamed('authorization'))) return undefined;
  if (auth.type === 'bearer') return `Bearer ${auth.token}`;
  if (auth.type === 'basic' && !/\s/.test(auth.username + auth.password))
    return `Basic ${auth.username}:${auth.password}`;
  const isPlain = auth.type === 'digest' && !auth.challenge && /^\S+ \S+$/.test(`${auth.username} ${auth.password}`);
  return isPlain ? `Digest ${auth.username} ${auth.password}` : undefined;
}

/** A draft's headers, with those that stand for its kind of body and its login. */
export function writtenHeaders(draft: Draft): DraftHeader[] {
  const login = authorization(draft);
  return [...withType(draft), ...(login ? [{ name: 'Authorization', value: login }] : [])];
}

/** The comment that makes a body exact where its visible text would be read as other bytes. */
function exactness(body: DraftBody, shown: string, type: string): string[] {
  const sent = (some: DraftBody): string => bodyText(some, boundaryIn(type), '\0<');
  const [wanted, got] = [sent(body), sent(readBody(shown, type))];
  const isPlain =
    !body.decoded &&
    (body.type !== 'text' || !body.charset || (/charset="?([^";\s]+)/i.exec(type)?.[1] ?? 'utf-8') === body.charset);
  if (isPlain && wanted === got) return [];
  const end = wanted.slice(got.length);
  if (isPlain && got && /^(?:json|text)$/.test(readBody(shown, type).type) && wanted.startsWith(got) && !end.trim())
    return [`# @body-end ${JSON.stringify(end)}`];
  const { type: kind, text, charset, form, parts, path, bytes, decoded } = body;
  const content = {
    none: {},
    json: { text },
    text: { text, charset },
    form: { form },
    multipart: { parts },
    file: { path, bytes },
  };
  return comment('body', { type: kind, ...content[kind], decoded });
}

export function sectionsOf({ title, draft: given, expected }: CollectionRequest): Sections {
  const draft = withVariables(given);
  const { method, url, auth, parked, body } = draft;
  const login = authorization(draft);
  const headers = writtenHeaders(draft);
  const type = headers.find(isNamed('content-type'))?.value ?? '';
  const shown = visibleText(body, boundaryIn(type));
  const { followRedirects, cookies, ...others } = draft.settings;
  const isImplied = !type && shown && others.omitHeaders?.join() === 'Content-Type';
  const settings = {
    ...others,
    ...(isImplied && { omitHeaders: undefined }),
    followRedirects: followRedirects || undefined,
  };
  const isUsual = METHOD.test(method)
    ? /^(?!GRAPHQL)[A-Z]+$/.test(method)
    : /^(?!WEBSOCKET|GRPC)[A-Z-]+$/.test(method) && /^(?:http|\{\{)/.test(url);
  const present = new Set(placeholdersIn(draft));
  return {
    title: [`### ${oneLine(title)}`.trim()],
    directive: [
      ...comment('name', draft.reference),
      ...comment('expect', expected),
      ...comment('no-redirect', followRedirects === false),
      ...comment('no-cookie-jar', cookies === false),
      ...comment('settings', JSON.stringify(settings) !== '{}' && settings),
      ...comment('auth', !login && auth.type !== 'auto' && auth),
      ...comment('method', !isUsual && JSON.stringify(method)),
      ...comment('literal', draft.literal?.filter((one) => present.has(one)).join(' ')),
      ...exactness(body.type === 'none' ? draftBody() : body, shown, type),
      ...parked.flatMap(({ field }) => comment('disabled-query', field)),
      ...body.parked.flatMap(({ field }) => comment('disabled-field', field)),
    ],
    request: [`${isUsual ? method : 'GET'} ${percentEncoded(url.trim(), /[\r\n\0]| (?=HTTP\/)|(?<=\?)&/gi)}`.trim()],
    header: headers.filter(({ name, value }) => name || value).map(headerLine),
    body: shown ? shown.split('\n') : [],
  };
}

/** One request as a block of a `.http` file. Reading it gives a draft that sends the same bytes. */
export function requestText(request: CollectionRequest): string {
  const { body, ...head } = sectionsOf(request);
  return `${[...Object.values(head).flat(), ...(body.length ? ['', ...body] : [])].join('\n')}\n`;
}

export function writeHttpFile({
  requests,
  variables,
  environmentFirst,
}: Pick<Collection, 'requests' | 'variables' | 'environmentFirst'>): string {
  const escaped = (value: string): string => value.replace(/[\\\n\r\t]/g, (one) => JSON.stringify(one).slice(1, -1));
  const top = [
    ...comment('environment-first', environmentFirst),
    ...[...variables].map(([name, value]) => `@${oneLine(name)} = ${escaped(value)}`.trim()),
  ];
  return [...(top.length ? [`${top.join('\n')}\n`] : []), ...requests.map(requestText)].join('\n');
}
