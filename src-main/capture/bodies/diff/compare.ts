import type { Compared } from '../../../../src-shared/api/details.ts';
import type { BodyPart, Exchange } from '../../../../src-shared/model/index.ts';
import { headOf, storedPart } from '../../decode/stored-body.ts';
import { diffTexts } from './texts.ts';

export interface Side {
  exchange: Exchange;
  part: BodyPart;
  /** The head and the laid-out body. */
  text: string;
  /** The decoded body. */
  bytes: Buffer;
}

const isRequest = ({ part }: Side): boolean => part === 'request' || part === 'forwarded';

/** A request has all been sent once its response has begun. */
const isArriving = (side: Side): boolean =>
  side.exchange.state === 'pending' && !(isRequest(side) && side.exchange.response);

/** What two sides whose texts are equal can truthfully be said to be. */
function sameness(left: Side, right: Side): string {
  const both = [left, right];
  if (both.every(({ exchange, part }) => !headOf(exchange, part))) return 'Neither has a response.';
  if (!left.bytes.equals(right.bytes)) return 'The bodies read the same, but differ in white space or encoding.';
  if (both.some(({ exchange, part }) => exchange.bodies[storedPart(exchange, part)]?.missing)) {
    return 'What was recorded is the same, but the capture does not hold the whole bodies.';
  }
  if (both.some(({ exchange }) => exchange.kind !== 'http'))
    return 'The heads are the same. What followed them is not compared.';
  return isRequest(left) && left.exchange.url !== right.exchange.url
    ? 'The two differ only in their URLs.'
    : 'The two are the same.';
}

/** Two requests or responses as texts with LF line ends, with where they differ. */
export function compareSides(left: Side, right: Side): Compared {
  const plain = [left, right].map(({ text }) => text.replace(/\r\n?/g, '\n'));
  // Carriage returns are shown only where they could be the difference.
  const showsReturns =
    left.text.includes('\r') !== right.text.includes('\r') || (plain[0] === plain[1] && left.text !== right.text);
  const [a = '', b = ''] = showsReturns ? [left, right].map(({ text }) => text.replaceAll('\r', '␍')) : plain;
  const { changes, coarse } = diffTexts(a, b);
  const arriving = [left, right].filter(isArriving).length;
  let note: string | undefined;
  if (arriving > 0) note = `${arriving > 1 ? 'Both are' : 'One is'} still under way. This is what has arrived so far.`;
  else if (coarse) note = 'There are very many differences, so neighbouring ones are marked as one.';
  else if (a === b) note = sameness(left, right);
  return { left: a, right: b, changes, note };
}
