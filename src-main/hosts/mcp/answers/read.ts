import { formatCount } from '../../../../src-shared/quantities.ts';
import { UserError } from '../../../../src-shared/user-error.ts';
import { diagnosisOf, factsOf, timingsOf } from '../../../features/reports/facts.ts';
import { excerpt, oneLine } from '../../../features/reports/plain-text.ts';
import type { RedactedCapture } from '../../../features/reports/redacted-capture.ts';
import { type Answer, summaryLine } from './answer.ts';
import { PARTS, type Part } from './part-names.ts';
import { partText } from './parts.ts';

export interface ReadQuery {
  id: number;
  part?: Part;
  offset: number;
}

/** Characters of each part in an overview, and of one part alone. */
const OVERVIEW: Record<Part, number> = {
  request: 3000,
  response: 4000,
  messages: 3000,
  forwarded: 1000,
  original: 1000,
};
const WINDOW = 12_000;

export function read(capture: RedactedCapture, { id, part: only, offset }: ReadQuery): Answer {
  if (offset > 0 && !only) throw new UserError('An offset counts within one part. Give the part too.');
  const entry = capture.entry(id);
  const { exchange } = entry;
  const { notes, data }: Answer = { notes: [], data: [summaryLine(exchange)] };
  if (!only) {
    const timings = timingsOf(exchange).map((phase) => phase.join(' '));
    data.push(...factsOf(entry), ...diagnosisOf(exchange));
    if (timings.length > 0) data.push(`Timings: ${timings.join(', ')}`);
    if (exchange.comment) data.push(`Comment: ${oneLine(exchange.comment, 1000)}`);
  }
  for (const part of only ? [only] : PARTS) {
    const whole = partText(capture, entry, part);
    if (whole === undefined) {
      if (only) notes.push(`This exchange has no part "${part}".`);
      continue;
    }
    if (offset > 0 && offset >= whole.length)
      throw new UserError(`That part has only ${formatCount(whole.length, 'character')}.`);
    const { text, end, rest } = excerpt(whole, only ? WINDOW : OVERVIEW[part], offset);
    data.push('', `--- ${part}${offset > 0 ? `, from character ${offset}` : ''} ---`, text);
    if (rest > 0)
      notes.push(
        `Cut: the ${part} part has ${formatCount(rest, 'more character')}. Call again with part "${part}" and offset ${end}.`,
      );
  }
  return { notes, data };
}
