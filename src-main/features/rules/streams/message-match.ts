import type { Message } from '../../../../src-shared/model/index.ts';
import type { MessageMatch } from '../../../../src-shared/rules/index.ts';
import { searchTexts } from '../../../capture/decode/search-texts.ts';
import { messageSource } from '../../../capture/decode/stored-body.ts';
import { asBuffer } from '../../../wire/content/index.ts';
import type { AppliedRule } from '../applied-rule.ts';
import type { RuleWorkers } from '../work/pool.ts';
import { testMessage } from '../work/search-message.ts';

/** A larger message is searched in a worker. */
export const INLINE_MESSAGE_BYTES = 16 * 1024;

/** Other readings of a message's bytes, which are worked out only if a test needs them. */
export type Readings = () => Promise<Uint8Array[]>;
type BytesTest = (data: Uint8Array, applied: AppliedRule) => boolean | Promise<boolean>;
export type MessageTest = (data: Uint8Array, applied: AppliedRule, readings?: Readings) => Promise<boolean>;

const OPENING = { messages: 8, bytes: 16 };
const BACKSLASH = 0x5c;

const asBytes = (texts: string[]): Uint8Array[] => texts.map((text) => Buffer.from(text));

function bytesTest({ match, regex, exact, binary }: MessageMatch, workers: RuleWorkers): BytesTest {
  if (regex) {
    return (data, { live }) =>
      data.length <= INLINE_MESSAGE_BYTES
        ? testMessage({ data, regex: match })
        : workers.run((thread) => thread.call('testMessage', { data, regex: match }), live.signal);
  }
  const wanted = Buffer.from(match, binary ? 'base64' : 'utf8');
  return (data) => (exact ? wanted.equals(data) : asBuffer(data).includes(wanted));
}

/** Tests a message as it was sent, and then as it decodes, unless the match is of exact text or of bytes. */
export function messageTest(match: MessageMatch, workers: RuleWorkers): MessageTest {
  const test = bytesTest(match, workers);
  return async (data, applied, readings) => {
    if (await test(data, applied)) return true;
    if (match.exact || match.binary) return false;
    for (const reading of (await readings?.()) ?? []) if (await test(reading, applied)) return true;
    return false;
  };
}

/** Decodes one WebSocket's messages as the list's search does. It must be shown each of them in turn. */
export class MessageDecoder {
  readonly #opening: Message[] = [];
  /** The conversation has no known protocol, so a small message is quicker to decode than to post to a worker. */
  #plain = false;

  constructor(
    private readonly applied: AppliedRule,
    private readonly workers: RuleWorkers,
  ) {}

  readingsOf(message: Message): Readings {
    if (message.from === 'client' && this.#opening.length < OPENING.messages)
      this.#opening.push({ ...message, data: new Uint8Array(message.data.subarray(0, OPENING.bytes)) });
    let readings: Promise<Uint8Array[]> | undefined;
    return () => {
      readings ??= this.#decode(message);
      return readings;
    };
  }

  async #decode(message: Message): Promise<Uint8Array[]> {
    if (this.#plain && message.type === 'text' && !message.data.includes(BACKSLASH)) return [];
    if (this.#plain && message.data.length <= INLINE_MESSAGE_BYTES)
      return asBytes(searchTexts(messageSource(message, 0)));
    const { exchange, signal } = this.applied.live;
    const { kind, request, response } = exchange;
    // A copy, since posting a view would post all of the buffer behind it.
    const copy = { ...message, data: new Uint8Array(message.data) };
    const job = { handshake: { kind, request, response }, opening: this.#opening, message: copy };
    const { texts, named } = await this.workers.run((thread) => thread.call('decodeMessage', job), signal);
    this.#plain = !named;
    return asBytes(texts);
  }
}
