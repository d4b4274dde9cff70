import { z } from 'zod';
import { readPasted } from '../../../../../src-shared/curl/pasted.ts';
import { type Draft, type DraftHeader, draft, headerRow, isOn } from '../../../../../src-shared/draft/draft.ts';
import { PLACEHOLDER } from '../../../../../src-shared/draft/placeholders.ts';
import { formatCount } from '../../../../../src-shared/quantities.ts';
import { UserError } from '../../../../../src-shared/user-error.ts';
import { addRequest, type Collection, type CollectionRequest, emptyCollection, templateDraft } from '../collection.ts';
import { DIRECTIVE, type Line, splitBlocks, textsOf, VARIABLE } from './blocks.ts';
import { boundaryIn, graphqlBody, readBody, visibleText, withTextBody } from './body.ts';

export const METHOD = /^(?:GET|POST|PUT|DELETE|PATCH|HEAD|OPTIONS|CONNECT|TRACE|GRAPHQL)$/i;
const URL_START = /^(?:https?:\/\/|\{\{|\/|localhost\b|[\w-]+(?:\.[\w-]+)+(?:[:/?]|$)|[\w-]+:\d)/i;
const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t', '\\': '\\' };
/** After every field that is switched on. */
const LAST = 1_000_000;

const excerpt = (text: string): string => JSON.stringify(text.trim().slice(0, 60));

function json<Value>(directive: string, text: string, schema: z.ZodType<Value>): Value {
  try {
    return schema.parse(JSON.parse(text));
  } catch {
    throw new UserError(`its @${directive} comment does not hold what Tapline writes there`);
  }
}

function requestLine(text: string): Pick<Draft, 'method' | 'url' | 'settings'> {
  const version = / HTTP\/(\d)(?:\.\d)?( \(Prior Knowledge\))?$/i.exec(text);
  const line = text.slice(0, version?.index).trim();
  const [, word = '', rest = ''] = /^([\w!#$%&'*+.^`|~-]+)(?:\s+(.*))?$/s.exec(line) ?? [];
  const settings = version?.[2] ? ({ protocol: 'http2' } as const) : {};
  if (/^(?:WEBSOCKET|GRPC)$/.test(word)) throw new UserError(`Tapline does not send ${word} requests`);
  if (METHOD.test(word)) return { method: word.toUpperCase(), url: rest, settings };
  if (word && URL_START.test(rest)) return { method: word, url: rest, settings };
  if (URL_START.test(line)) return { method: 'GET', url: line, settings };
  throw new UserError(`${excerpt(text)} is not a method and a URL`);
}

function headerOf(text: string): DraftHeader {
  const [, directive, rest = text] = DIRECTIVE.exec(text) ?? [];
  if (directive === 'header') return headerRow(json(directive, rest, z.tuple([z.string(), z.string()])));
  const [, name = '', value] = /^([^:]*)(?::(.*))?$/s.exec(rest.trim()) ?? [];
  // A variable may stand for a whole line.
  const isName = /^[\w!#$%&'*+.^`|~-]+$/.test(name.trim().replace(PLACEHOLDER, 'x'));
  if (!directive && !(isName && (value !== undefined || name.startsWith('{{'))))
    throw new UserError(`${excerpt(text)} is not a header. A body needs an empty line before it`);
  return { name: name.trim(), value: value?.trim() ?? '', ...(directive && { enabled: false }) };
}

function curlDraft(command: string): Draft {
  const read = (name: string): never => {
    throw new UserError(`curl would read ${name}. In a .http file, send it with --data-binary`);
  };
  return { ...withTextBody(draft.parse(readPasted(command, { locate: (name) => name, read })[0]?.draft)), literal: [] };
}

function plainDraft(lines: readonly Line[]): Draft {
  const { method, url, settings } = requestLine(
    textsOf(lines, 'request')
      .map((text) => text.replaceAll('\u00a0', ' ').trim())
      .join(''),
  );
  const all = textsOf(lines, 'header').map(headerOf);
  const named = (name: string) => all.find((one) => isOn(one) && one.name.toLowerCase() === name);
  const kind = named('x-request-type');
  const isGraphql = method === 'GRAPHQL' || /^graphql$/i.test(kind?.value ?? '');
  const text = textsOf(lines, 'body').join('\n').trimEnd();
  const [query = '', variables] = text.split(/\n[ \t]*\n(?=[ \t]*\{\s*["}])/);
  const type = named('content-type')?.value;
  const host = url.startsWith('/') && named('host')?.value;
  return templateDraft({
    method: method === 'GRAPHQL' ? 'POST' : method,
    url: (host ? `${/:8?443$/.test(host) ? 'https' : 'http'}://${host}${url}` : url).replace('?&', '?'),
    headers: all.filter((one) => !isGraphql || one !== kind),
    body: isGraphql
      ? graphqlBody(query, variables)
      : readBody(text, type?.includes('{{') && /^[[{]/.test(text) ? 'json' : (type ?? '')),
    settings: text && !type && !isGraphql ? { ...settings, omitHeaders: ['Content-Type'] } : settings,
  });
}

/** Applies one `# @` comment, which holds what the format has no syntax for. */
function apply(request: CollectionRequest, directive: string, value: string, shown: string): void {
  const { draft: own } = request;
  const { shape } = draft;
  if (directive === 'name') own.reference = value;
  else if (directive === 'expect') request.expected = json(directive, value, z.number().int());
  else if (directive === 'no-redirect') own.settings.followRedirects = false;
  else if (directive === 'no-cookie-jar') own.settings.cookies = false;
  else if (directive === 'settings') Object.assign(own.settings, json(directive, value, shape.settings));
  else if (directive === 'auth') own.auth = json(directive, value, shape.auth);
  else if (directive === 'method') own.method = json(directive, value, z.string());
  else if (directive === 'literal') own.literal = value.match(PLACEHOLDER) ?? [];
  else if (directive === 'disabled-query') own.parked.push({ at: LAST, field: value });
  else if (directive === 'disabled-field') own.body.parked.push({ at: LAST, field: value });
  else if (directive === 'body-end') own.body.text += json(directive, value, z.string());
  else if (directive === 'body') {
    const exact = json(directive, value, shape.body);
    const type = own.headers.find((one) => isOn(one) && /^content-type$/i.test(one.name))?.value ?? '';
    // Once the text under the headers has been edited, it is what the user means.
    if (visibleText(exact, boundaryIn(type)) === shown) own.body = exact;
  }
}

/** The request of one block, or nothing if it holds only comments and variables. Throws if it cannot be read. */
export function readBlock(lines: readonly Line[]): CollectionRequest | undefined {
  const command = textsOf(lines, 'request');
  if (command.length === 0) return undefined;
  const own = /^\s*curl\s/.test(command[0] ?? '') ? curlDraft(command.join('\n')) : plainDraft(lines);
  const request: CollectionRequest = { title: '', draft: own };
  const shown = textsOf(lines, 'body').join('\n').trim();
  for (const text of textsOf(lines, 'directive')) {
    const [, directive = '', value = ''] = DIRECTIVE.exec(text) ?? [];
    apply(request, directive, value.trim(), shown);
  }
  const start = lines.findIndex(({ role }) => role === 'request');
  const comments = textsOf(lines.slice(0, start), 'other').filter((text) => !/^[\s#/]*@/.test(text));
  const [heading, ...remarks] = [textsOf(lines, 'title')[0] ?? '', ...comments].map((text) =>
    /[^\s#/=*-]|^### \/$/.test(text) ? text.replace(/^\s*(?:#+|\/\/)|(?<=\s)#{3,}\s*$/g, '').trim() : '',
  );
  const address = own.url.replace(/^(?:\{\{[^{}]*\}\}|\w+:\/\/[^/]*)(?=\/.)|\?.*/g, '');
  return { ...request, title: heading || own.reference || remarks.find(Boolean) || address || own.method };
}

/** Reads a `.http` file as VS Code's REST Client does, and the JetBrains and Visual Studio dialects where they agree. */
export function readHttpFile(text: string): Collection & { blockOf: Map<CollectionRequest, Line[]>; blocks: Line[][] } {
  const collection = { ...emptyCollection(), blocks: splitBlocks(text), blockOf: new Map<CollectionRequest, Line[]>() };
  let scripts = 0;
  for (const lines of collection.blocks) {
    for (const line of textsOf(lines, 'variable')) {
      const [, name = '', value = ''] = VARIABLE.exec(line) ?? [];
      collection.variables.set(
        name,
        value.trim().replace(/\\([nrt\\])/g, (_, one: string) => ESCAPES[one] ?? one),
      );
    }
    scripts += textsOf(lines, 'script').filter((line) => /^[<>]\s*(?:\{%|\S+\.js)/.test(line)).length;
    addRequest(collection, `The request on line ${lines.find(({ role }) => role === 'request')?.number}`, () => {
      const request = readBlock(lines);
      if (request) collection.blockOf.set(request, lines);
      return request;
    });
  }
  if (scripts) collection.notes.push(`Scripts are not run: ${formatCount(scripts)} left out.`);
  return { ...collection, environmentFirst: /^# @environment-first\s*$/m.test(text) };
}
