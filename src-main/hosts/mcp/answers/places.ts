import { percentDecode } from '../../../../src-shared/form-fields.ts';
import { messageTexts } from '../../../capture/decode/message-texts.ts';
import { packetsOf } from '../../../capture/decode/protocols/packets.ts';
import { protocolOf } from '../../../capture/decode/protocols/protocols.ts';
import { searchTexts } from '../../../capture/decode/search-texts.ts';
import { bodySource } from '../../../capture/decode/stored-body.ts';
import type { Entry } from '../../../capture/formats/entry.ts';
import { fieldLines } from '../../../features/reports/contents.ts';
import { oneLine } from '../../../features/reports/plain-text.ts';
import type { RedactedCapture } from '../../../features/reports/redacted-capture.ts';

export type Side = 'request' | 'response';

/** Gives the start and the end of the first match. */
export type Find = (text: string) => [number, number] | undefined;

const CONTEXT = 40;
const SENDERS = { request: 'client', response: 'origin' };

/** A redacted body in each way that the viewers read it. */
function bodyTexts(capture: RedactedCapture, { exchange, bytes }: Entry, side: Side): string[] {
  const content = bytes[side];
  if (!content?.length) return [];
  return searchTexts(bodySource(exchange, side, content)).map((text) => capture.withoutCopies(text));
}

function* sentTexts(capture: RedactedCapture, { exchange, messages }: Entry, side: Side): Generator<string> {
  const protocol = protocolOf(exchange, messages);
  for (const { message } of packetsOf(messages, protocol))
    if (message.from === SENDERS[side])
      yield* messageTexts(message, protocol).map((text) => capture.withoutCopies(text));
}

/** What the body filters look in: a side's body, and then its messages. */
export const contentTexts = (capture: RedactedCapture, entry: Entry, side: Side): string[] => [
  ...bodyTexts(capture, entry, side),
  ...sentTexts(capture, entry, side),
];

function* placesOf(capture: RedactedCapture, entry: Entry, side: Side): Generator<[place: string, text: string]> {
  const { exchange } = entry;
  if (side === 'request') for (const url of [exchange.url, percentDecode(exchange.url)]) yield ['URL', url];
  for (const line of fieldLines([...(exchange[side]?.headers ?? []), ...(exchange[`${side}Trailers`] ?? [])]))
    yield [`${side} header`, line];
  for (const text of bodyTexts(capture, entry, side)) yield [`${side} body`, text];
  for (const text of sentTexts(capture, entry, side)) yield [`${SENDERS[side]} message`, text];
}

/** The first match on one side of a redacted entry, as a line with its place and the text around it. */
export function firstMatch(capture: RedactedCapture, entry: Entry, side: Side, find: Find): string | undefined {
  for (const [place, text] of placesOf(capture, entry, side)) {
    const found = find(text);
    if (!found) continue;
    const [from, to] = [Math.max(0, found[0] - CONTEXT), Math.min(found[1], found[0] + 120) + CONTEXT];
    return `  ${place}: ${from > 0 ? '…' : ''}${oneLine(text.slice(from, to))}${to < text.length ? '…' : ''}`;
  }
  return undefined;
}
