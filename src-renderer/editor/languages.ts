import { css } from '@codemirror/lang-css';
import { html } from '@codemirror/lang-html';
import { javascript } from '@codemirror/lang-javascript';
import { json } from '@codemirror/lang-json';
import { xml } from '@codemirror/lang-xml';
import { StreamLanguage } from '@codemirror/language';
import type { Extension } from '@codemirror/state';

/** A language that colours whatever its first matching rule finds. */
function fromRules(rules: [pattern: RegExp, tag: string | null, atLineStart?: boolean][]): Extension {
  return StreamLanguage.define({
    token(stream) {
      for (const [pattern, tag, atLineStart] of rules) {
        if ((!atLineStart || stream.sol()) && stream.match(pattern)) return tag;
      }
      stream.next();
      return null;
    },
  });
}

const STRING = /^"(?:[^"\\]|\\.)*"?/;
const NUMBER = /^-?(?:0x[\da-f]*|\d[\d.]*(?:e[+-]?\d+)?)/i;

/** JSON's tokens without its grammar, for text that holds several values, comments or protobuf fields. */
const DATA: Parameters<typeof fromRules>[0] = [
  [/^\/\/.*/, 'comment'],
  [/^"(?:[^"\\]|\\.)*"(?=\s*:)/, 'propertyName'],
  [/^\s*\d+(?=: | \{)/, 'propertyName', true],
  [STRING, 'string'],
  [NUMBER, 'number'],
  [/^(?:true|false|null)\b/, 'bool'],
  [/^\w+/, null],
];

const LANGUAGES = {
  text: () => [],
  json,
  xml,
  html,
  css,
  javascript,
  data: () => fromRules(DATA),
  graphql: () =>
    fromRules([
      [/^#.*/, 'comment'],
      [STRING, 'string'],
      [NUMBER, 'number'],
      [/^(?:query|mutation|subscription|fragment|on)\b/, 'keyword'],
      [/^[$@]\w+/, 'bool'],
      [/^[A-Z]\w*/, 'typeName'],
      [/^\w+/, 'propertyName'],
    ]),
  http: () =>
    fromRules([
      [/^(?:HTTP\/[\d.]+(?: .*)?$|[A-Z-]+(?= \S+ HTTP\/))/, 'keyword', true],
      [/^:?[\w-]+(?=:)/, 'propertyName', true],
      [/^.+/, null],
    ]),
} satisfies Record<string, () => Extension>;

export type Language = keyof typeof LANGUAGES;

export const languageSupport = (language: Language): Extension => LANGUAGES[language]();

const BY_MEDIA_TYPE: [RegExp, Language][] = [
  [/json/i, 'json'],
  [/html/i, 'html'],
  [/xml/i, 'xml'],
  [/css/i, 'css'],
  [/(java|ecma)script/i, 'javascript'],
  [/graphql/i, 'graphql'],
];

/** The language for a `Content-Type`. */
export function languageOf(contentType: string): Language {
  return BY_MEDIA_TYPE.find(([pattern]) => pattern.test(contentType))?.[1] ?? 'text';
}
