import type { SearchHit } from '../../../../src-shared/api/traffic.ts';
import { linearRegex, literalRegex, spellingsOf } from '../../../../src-shared/filter/text-match.ts';
import { percentDecode } from '../../../../src-shared/form-fields.ts';
import { type Exchange, type Header, readable } from '../../../../src-shared/model/index.ts';
import type { CaptureReader } from '../capture-reader.ts';
import { type BodyTexts, conversationTexts } from './body-texts.ts';
import type { StoredExchange } from './exchanges.ts';
import { rowOf } from './rows.ts';

export interface SearchSpec {
  text: string;
  regex: boolean;
  matchCase: boolean;
}

/** Gives the start and end of the first match. */
export type Finder = (text: string) => [number, number] | undefined;

const CONTEXT = 60;
const MAX_MATCH = 200;

export function finderFor({ text, regex, matchCase }: SearchSpec): Finder {
  const flags = matchCase ? '' : 'i';
  if (!regex) {
    const literal = new RegExp(
      spellingsOf(text)
        .map((one) => literalRegex(one, '').source)
        .join('|'),
      flags,
    );
    return (haystack) => {
      const found = literal.exec(haystack);
      return found ? [found.index, found.index + found[0].length] : undefined;
    };
  }
  const pattern = linearRegex(text, flags);
  return (haystack) => {
    // Asking whether there is a match is far quicker than asking where.
    const matcher = pattern.test(haystack) ? pattern.matcher(haystack) : undefined;
    return matcher?.find() ? [matcher.start(), matcher.end()] : undefined;
  };
}

const lines = (headers: readonly Header[] = [], trailers: readonly Header[] = []): string[] =>
  [...headers, ...trailers].map(([name, value]) => readable(`${name}: ${value}`));

type Texts = (exchange: Exchange, reader: CaptureReader, bodyText: BodyTexts) => Iterable<string | undefined>;

const PLACES: [SearchHit['where'], Texts][] = [
  [
    'url',
    (e) => [
      e.url,
      /[%+]/.test(e.url) ? percentDecode(e.url.replace(/\?.*/s, (query) => query.replaceAll('+', ' '))) : undefined,
    ],
  ],
  ['req.header', (e) => lines(e.request.headers, e.requestTrailers)],
  ['req.body', (e, _, bodyText) => bodyText(e, 'request')],
  ['res.header', (e) => lines(e.response?.headers, e.responseTrailers)],
  ['res.body', (e, _, bodyText) => bodyText(e, 'response')],
  ['message', (e, reader) => conversationTexts(reader.source.db, e)],
];

/** The first match in each place of an exchange. */
export function hitsIn(reader: CaptureReader, bodyText: BodyTexts, stored: StoredExchange, find: Finder): SearchHit[] {
  const hits: SearchHit[] = [];
  for (const [where, textsOf] of PLACES) {
    for (const text of textsOf(stored.exchange, reader, bodyText)) {
      const found = text ? find(text) : undefined;
      if (!text || !found) continue;
      const start = found[0];
      const end = Math.min(found[1], start + MAX_MATCH);
      const [before, match, after] = [
        text.slice(Math.max(0, start - CONTEXT), start),
        text.slice(start, end),
        text.slice(end, end + CONTEXT),
      ];
      // A clone, because a slice would keep the whole body alive.
      hits.push({ row: rowOf(stored), where, ...structuredClone({ before, match, after }) });
      break;
    }
  }
  return hits;
}
