import { type Header, mediaType } from '../../../../src-shared/model/index.ts';
import { percentEncoded } from '../../../../src-shared/request-url.ts';
import { isJson } from '../../../../src-shared/rules/fields.ts';
import type { Content, Reply } from '../../../../src-shared/rules/index.ts';
import { parseTemplate, type TemplatePart } from '../../../../src-shared/rules/template.ts';
import type { TemplateValues, Value } from './values.ts';

/** Writes a value so that it stays one value. `inString` says that the template has an open double quote. */
type Escape = (value: Value | undefined, inString: boolean) => string;

const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]?\d+)?$/i;
const oneLine = (text: string): string => text.replace(/[\r\n]+\s*/g, ' ');

const ESCAPES = {
  text: (value) => value?.text ?? '',
  header: (value) => percentEncoded(value?.text ?? '', /[^\t -~\x80-\uffff]/g),
  markup: (value) => (value?.text ?? '').replace(/[<>&"']/g, (character) => `&#${character.charCodeAt(0)};`),
  form: (value) => new URLSearchParams([['', value?.text ?? '']]).toString().slice(1),
  json(value, inString) {
    if (inString) return JSON.stringify(value?.text ?? '').slice(1, -1);
    if (!value) return 'null';
    return oneLine(value.json ?? (JSON_NUMBER.test(value.text) ? value.text : JSON.stringify(value.text)));
  },
  lines: (value, inString) => (inString ? JSON.stringify(value?.text ?? '').slice(1, -1) : oneLine(value?.text ?? '')),
} satisfies Record<string, Escape>;

/** Text that is JSON once it is filled in, perhaps after the digits that Socket.IO puts first. */
function looksLikeJson(parts: readonly TemplatePart[]): boolean {
  const sample = parts.map((part) => (typeof part === 'string' ? part : '0')).join('');
  const json = /^\d*\s*([[{"].*)$/s.exec(sample)?.[1];
  return json !== undefined && isJson(json);
}

function escapeFor(parts: readonly TemplatePart[], type: string): Escape {
  if (/json/.test(type) || looksLikeJson(parts)) return ESCAPES.json;
  if (/html|xml/.test(type)) return ESCAPES.markup;
  if (/event-stream|javascript/.test(type)) return ESCAPES.lines;
  return type === 'application/x-www-form-urlencoded' ? ESCAPES.form : ESCAPES.text;
}

function fill(parts: readonly TemplatePart[], values: TemplateValues, write: Escape): string {
  let inString = false;
  const filled = parts.map((part) => {
    if (typeof part === 'string') {
      for (const [token] of part.matchAll(/\\.|"/gs)) if (token === '"') inString = !inString;
      return part;
    }
    const value = values.get(part);
    if (!value) values.applied.skip(`found no value for ${part.written}`);
    return write(value, inString);
  });
  return filled.join('');
}

/** Fills in a body or a message, escaping each value as its media type, or else the look of the template, asks. */
export function fillText(template: string, values: TemplateValues, type = ''): string {
  const parts = parseTemplate(template);
  return parts.length === 1 ? template : fill(parts, values, escapeFor(parts, type));
}

/** Fills in text that must stay one line, such as a header's value. */
export const fillLine = (template: string, values: TemplateValues): string =>
  fill(parseTemplate(template), values, ESCAPES.header);

export const fillHeaders = (headers: readonly Header[], values: TemplateValues): [string, string][] =>
  headers.map(([name, value]) => [name, fillLine(value, values)]);

function fillJson(json: Content['json'], values: TemplateValues): Exclude<Content['json'], undefined> {
  const text = (template: string): string => fill(parseTemplate(template), values, ESCAPES.text);
  if (typeof json === 'string') return text(json);
  if (Array.isArray(json)) return json.map((item) => fillJson(item, values));
  if (!(json instanceof Object)) return json ?? null;
  return Object.fromEntries(Object.entries(json).map(([name, value]) => [text(name), fillJson(value, values)]));
}

export function fillReply(reply: Reply, values: TemplateValues): Reply {
  const { body, json } = reply;
  return {
    ...reply,
    headers: fillHeaders(reply.headers, values),
    body: body && fillText(body, values, mediaType(reply.headers)),
    json: json && fillJson(json, values),
  };
}
