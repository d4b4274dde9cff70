import { version } from '../../../package.json';
import { type BodyPart, editHead, withoutHeaders } from '../../../src-shared/model/index.ts';
import { formatCount } from '../../../src-shared/quantities.ts';
import { curlForBash } from '../../../src-shared/snippets/curl-bash.ts';
import type { Entry } from '../../capture/formats/entry.ts';
import { Body } from '../../exchange/body.ts';
import { requestToHttp1 } from '../../exchange/http1/translate.ts';
import { bodyText, fieldLines, hasMessages, headText, messageLines } from './contents.ts';
import { diagnosisOf, factsOf, outcomeOf, timingsOf } from './facts.ts';
import { codeBlock, codeSpan, oneRowTable } from './markdown.ts';
import { excerpt, oneLine } from './plain-text.ts';
import type { RedactedCapture } from './redacted-capture.ts';

/** Characters of a head or a body, and bytes of a body inside a command. */
const MAX_TEXT = 4000;
const MAX_MESSAGES = 20;
const BODY_FILE = 'request-body';

const TITLES: Record<BodyPart, string> = {
  request: 'Request',
  forwarded: 'Request after Tapline’s rules',
  original: 'Response before Tapline’s rules',
  response: 'Response',
};

function cutBlock(whole: string, language?: string): string[] {
  if (!whole) return [];
  const { text, rest } = excerpt(whole, MAX_TEXT);
  return [codeBlock(text, language), ...(rest > 0 ? [`_Cut here: ${formatCount(rest, 'more character')}._`] : [])];
}

function messageSection(capture: RedactedCapture, entry: Entry, part: BodyPart): string[] {
  const head = headText(entry, part);
  if (head === undefined) return [];
  const { text, remark, isJson } = bodyText(capture, entry, part, true);
  const trailers = part === 'request' || part === 'response' ? fieldLines(entry.exchange[`${part}Trailers`]) : [];
  return [
    `### ${TITLES[part]}`,
    ...cutBlock(head, 'http'),
    ...cutBlock(text, isJson ? 'json' : 'text'),
    ...(remark ? [`_${remark}_`] : []),
    ...(trailers.length > 0 ? ['Trailers:', ...cutBlock(trailers.join('\n'))] : []),
  ];
}

function curlSection({ exchange: { kind, request, bodies }, bytes }: Entry): string[] {
  if (kind !== 'http' && kind !== 'websocket') return [];
  const info = kind === 'http' ? bodies.request : undefined;
  const content = info && !info.missing ? bytes.request : undefined;
  const inline = content && content.length <= MAX_TEXT ? content : undefined;
  const inFile = !inline && Boolean(info?.size);
  const headers = info?.decoded ? withoutHeaders(request.headers, 'content-encoding') : request.headers;
  const { head } = requestToHttp1(editHead(request, { headers }), info && Body.of(inline ?? Buffer.alloc(0)));
  const command = curlForBash({
    head: { ...head, version: request.version },
    body: inline ? { bytes: inline.toString('latin1') } : inFile ? { file: BODY_FILE } : undefined,
    settings: { protocol: request.version.startsWith('HTTP/1') ? 'http1' : 'http2', followRedirects: false },
  });
  const note = inFile
    ? [`_The command reads the body from a file named \`${BODY_FILE}\`, which is not included._`]
    : [];
  return ['### Reproduce', codeBlock(command, 'sh'), ...note];
}

function conversationSection(capture: RedactedCapture, entry: Entry): string[] {
  if (!hasMessages(entry)) return [];
  // The end of a conversation is where it went wrong.
  const last: string[] = [];
  let count = 0;
  for (const line of messageLines(capture, entry)) {
    count++;
    if (last.push(oneLine(line)) > MAX_MESSAGES) last.shift();
  }
  const cut = count > last.length ? [`_The last ${last.length} of ${formatCount(count)}._`] : [];
  return ['### Messages', ...cut, codeBlock(last.join('\n'))];
}

function exchangeSection(capture: RedactedCapture, id: number): string[] {
  const entry = capture.entry(id);
  const { exchange } = entry;
  const diagnosis = diagnosisOf(exchange);
  const timings = timingsOf(exchange);
  return [
    `## ${codeSpan(`${exchange.request.method} ${exchange.url}`, 200)} → ${codeSpan(outcomeOf(exchange))}`,
    codeBlock(
      [
        `Exchange: ${id}`,
        ...factsOf(entry),
        ...(exchange.comment ? [`Comment: ${oneLine(exchange.comment, 2000)}`] : []),
      ].join('\n'),
    ),
    '### Diagnosis',
    diagnosis.length > 0 ? codeBlock(diagnosis.join('\n')) : 'Tapline saw no failure, and changed nothing.',
    ...(timings.length > 0 ? ['### Timings', oneRowTable(timings)] : []),
    ...curlSection(entry),
    ...(Object.keys(TITLES) as BodyPart[]).flatMap((part) => messageSection(capture, entry, part)),
    ...conversationSection(capture, entry),
  ];
}

/** Exchanges as Markdown for an issue tracker. Whatever was captured stands inside code, so it is never read as markup. */
export function bugReport(capture: RedactedCapture, ids: readonly number[]): string {
  const sections = [...new Set(ids)].sort((a, b) => a - b).flatMap((id) => exchangeSection(capture, id));
  const footer = `_Written by Tapline ${version}. Secrets are replaced by \`REDACTED\`; the same number means the same value._`;
  return `${[...sections, footer].join('\n\n')}\n`;
}
