import dns, { type Answer, type DecodedPacket, type Question } from 'dns-packet';

export const DNS_PORT = 53;
/** What fits in a datagram for a client that does not say (RFC 1035 §4.2.1), and the most that we send one that does. */
const DATAGRAM = { plain: 512, extended: 1232 };
const HEADER = 12;
const RESULTS = { found: 0, failed: 2, unknown: 3, unsupported: 4 };
/** Record types that dns-packet has no name for. */
const TYPE_NAMES: Record<string, string> = { UNKNOWN_64: 'SVCB', UNKNOWN_65: 'HTTPS' };

export type DnsResult = keyof typeof RESULTS;

export interface DnsQuery {
  bytes: Buffer;
  /** In lower case, with no final dot. */
  name: string;
  /** As `A`, `AAAA` or `HTTPS`. */
  type: string;
  /** An ordinary query about the internet, as opposed to an update or one of another class. */
  ordinary: boolean;
  /** The longest reply that it takes in a datagram. */
  datagramLimit: number;
  question: Question;
}

export interface DnsReply extends Pick<DnsQuery, 'name' | 'type'> {
  result: DnsResult;
  /** Each record's data, as text. */
  answers: string[];
  addresses: string[];
}

function decode(bytes: Buffer, type: 'query' | 'response'): [DecodedPacket, Question] | undefined {
  try {
    const message = dns.decode(bytes);
    const [question, ...others] = message.questions ?? [];
    return question && !others.length && message.type === type ? [message, question] : undefined;
  } catch {
    return undefined;
  }
}

const subjectOf = ({ name, type }: Question): Pick<DnsQuery, 'name' | 'type'> => ({
  name: name.toLowerCase(),
  type: TYPE_NAMES[type] ?? type.replace('UNKNOWN_', 'TYPE'),
});

/** Gives nothing for bytes that are not a query with one question. */
export function readQuery(bytes: Buffer): DnsQuery | undefined {
  const [message, question] = decode(bytes, 'query') ?? [];
  if (!message || !question) return undefined;
  const offered = message.additionals?.find((record) => record.type === 'OPT')?.udpPayloadSize ?? 0;
  return {
    bytes,
    question,
    ...subjectOf(question),
    ordinary: (bytes.readUInt8(2) & 0x78) === 0 && question.class === 'IN',
    datagramLimit: Math.min(Math.max(offered, DATAGRAM.plain), DATAGRAM.extended),
  };
}

/** A reply with no records. Its question is the query's own bytes, since a label need not be text. */
function emptyReply({ bytes }: DnsQuery, flags: number): Buffer {
  let end = HEADER;
  for (let length = bytes[end]; length && length < 0xc0; length = bytes[end]) end += length + 1;
  const reply = Buffer.from(bytes.subarray(0, end + (bytes[end] ? 6 : 5)));
  reply.writeUInt16BE(0x8000 | dns.RECURSION_AVAILABLE | (bytes.readUInt16BE(2) & 0x7900) | flags, 2);
  return reply.fill(0, 6, HEADER);
}

/** A reply with these addresses, of 4 or 16 bytes each, which may be kept for `seconds`. */
export function writeReply(query: DnsQuery, result: DnsResult, addresses: Buffer[] = [], seconds = 0): Buffer {
  const head = emptyReply(query, RESULTS[result]);
  head.writeUInt16BE(addresses.length, 6);
  const records = addresses.flatMap((address) => {
    // A pointer to the question's name, then the type and the class.
    const fields = Buffer.from([0xc0, HEADER, 0, address.length === 4 ? 1 : 28, 0, 1, 0, 0, 0, 0, 0, address.length]);
    fields.writeUInt32BE(seconds, 6);
    return [fields, address];
  });
  return Buffer.concat([head, ...records]);
}

/** The reply if it fits in a datagram, or else one that tells the client to ask over TCP. */
export const fitDatagram = (query: DnsQuery, reply: Buffer): Buffer =>
  reply.length <= query.datagramLimit ? reply : emptyReply(query, dns.TRUNCATED_RESPONSE);

export const isTruncated = (reply: Buffer): boolean => (reply.readUInt16BE(2) & dns.TRUNCATED_RESPONSE) !== 0;

function textOf(record: Answer): string {
  if (record.type === 'TXT') return [record.data].flat().join('');
  if (record.type === 'MX') return record.data.exchange;
  if (record.type === 'SRV') return `${record.data.target}:${record.data.port}`;
  return 'data' in record && typeof record.data === 'string' ? record.data : `${record.type} record`;
}

export function readReply(bytes: Buffer): DnsReply | undefined {
  const [message, question] = decode(bytes, 'response') ?? [];
  if (!message || !question) return undefined;
  const { answers = [] } = message;
  const code = bytes.readUInt8(3) & 15;
  return {
    ...subjectOf(question),
    result: (Object.keys(RESULTS) as DnsResult[]).find((result) => RESULTS[result] === code) ?? 'failed',
    answers: answers.map(textOf),
    addresses: answers.flatMap((record) => (record.type === 'A' || record.type === 'AAAA' ? [record.data] : [])),
  };
}

/** A message as TCP carries it, after its length. */
export const framed = (message: Buffer): Buffer =>
  Buffer.concat([Buffer.of(message.length >> 8, message.length & 0xff), message]);

/** The messages of a TCP stream. */
export async function* unframed(stream: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let held: Buffer = Buffer.alloc(0);
  for await (const chunk of stream) {
    held = Buffer.concat([held, chunk]);
    while (held.length >= 2 && held.length >= 2 + held.readUInt16BE(0)) {
      const end = 2 + held.readUInt16BE(0);
      yield held.subarray(2, end);
      held = held.subarray(end);
    }
  }
}
