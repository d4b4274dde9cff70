import { z } from 'zod';
import { base64, flag, line, milliseconds, times, validMatch } from './fields.ts';

const CLOSE_CODE = 'A close code is from 1000 to 1003, from 1007 to 1014, or from 3000 to 4999';

/** RFC 6455 section 7.4 keeps the others from being sent. */
export const isCloseCode = (code: number): boolean =>
  (code >= 1000 && code <= 1014 && (code < 1004 || code > 1006)) || (code >= 3000 && code <= 4999);

const detailedMessage = z
  .strictObject({
    text: z.string().optional(),
    base64: base64.optional(),
    close: z.int(CLOSE_CODE).refine(isCloseCode, CLOSE_CODE).optional(),
    /** Counted from the message before it. */
    delayMs: milliseconds.optional(),
  })
  .refine(
    ({ text, base64, close }) => (base64 === undefined ? (text ?? close) !== undefined : (text ?? close) === undefined),
    'A message has one of text, base64 and close',
  )
  .refine(
    ({ text, close }) => !close || new TextEncoder().encode(text).length <= 123,
    'The reason for a close is at most 123 bytes',
  );

const MESSAGE = 'A message is text, or an object such as {"text": "hello", "delayMs": 100}';

/** What a mock sends on a WebSocket: text, or an object for a delay, bytes or a close, whose `text` is its reason. */
export const mockMessage = z.union([z.string(), detailedMessage], MESSAGE);
export type MockMessage = z.output<typeof mockMessage>;
export type DetailedMessage = z.output<typeof detailedMessage>;

export const detailsOf = (message: MockMessage): DetailedMessage =>
  typeof message === 'string' ? { text: message } : message;

/** Picks WebSocket messages by text that they contain. An empty `match` picks all. */
export const messageMatch = { match: z.string().default(''), regex: flag };

export const mockReply = z
  .strictObject({
    ...messageMatch,
    /** `match` is all of the message. */
    exact: flag,
    /** `match` is bytes, in base64. */
    binary: flag,
    /** How often it answers on one connection, before later replies get their turn. */
    times: times.optional(),
    send: z.union([z.string(), detailedMessage, z.array(mockMessage)], MESSAGE),
  })
  .superRefine(validMatch)
  .refine(({ regex, exact, binary }) => !regex || !(exact || binary), 'A regex cannot also be exact or binary')
  .refine(({ match, binary }) => !binary || base64.safeParse(match).success, 'A binary match is written in base64');
export type MockReply = z.output<typeof mockReply>;

export interface MessageMatch extends Pick<MockReply, 'match' | 'regex' | 'exact' | 'binary'> {}

export const mockEvent = z.strictObject({
  data: z.string('An event’s data is text').default(''),
  event: line.optional(),
  id: line.optional(),
  /** Counted from the event before it. */
  delayMs: milliseconds.optional(),
});
export type MockEvent = z.output<typeof mockEvent>;
