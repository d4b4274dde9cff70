import type { Entry } from '../../../capture/formats/entry.ts';
import { bodyText, fieldLines, hasMessages, headText, messageLines } from '../../../features/reports/contents.ts';
import { visible } from '../../../features/reports/plain-text.ts';
import type { RedactedCapture } from '../../../features/reports/redacted-capture.ts';
import type { Part } from './part-names.ts';

const MAX_CONVERSATION = 8_000_000;

function conversation(capture: RedactedCapture, entry: Entry): string {
  let text = '';
  for (const line of messageLines(capture, entry)) {
    if (text.length > MAX_CONVERSATION) return `${text}[The later messages are left out.]`;
    text += `${line}\n`;
  }
  return text.trimEnd();
}

/** One part of a redacted entry as text, if it has that part. With `indent`, JSON is laid out. */
export function partText(capture: RedactedCapture, entry: Entry, part: Part, indent = false): string | undefined {
  if (part === 'messages') return hasMessages(entry) ? conversation(capture, entry) : undefined;
  const head = headText(entry, part);
  if (head === undefined) return undefined;
  const { text, remark } = bodyText(capture, entry, part, indent);
  const trailers = part === 'request' || part === 'response' ? fieldLines(entry.exchange[`${part}Trailers`]) : [];
  return [head, remark && `[${remark}]`, visible(text), trailers.join('\n')].filter(Boolean).join('\n\n');
}
