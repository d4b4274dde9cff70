import type { TlsOffer } from '../../../src-shared/model/index.ts';

export interface ClientHello {
  servername?: string;
  alpn: string[];
  /** Whether it offers an earlier session. */
  resuming: boolean;
  offer: TlsOffer;
  /** The groups that it sent a key share for. */
  keyShares: number[];
  /** The signature schemes that it accepts. Empty before TLS 1.2. */
  signatures: number[];
  /** Whether its suites include a GREASE value (RFC 8701), as those of Chromium and Apple's systems do. */
  grease: boolean;
}

const HANDSHAKE_RECORD = 0x16;
const MAX_HELLO_BYTES = 64 * 1024;
/** A longer list is cut, since offers are stored with every connection. Real clients stay far below it. */
const MAX_CODES = 256;
const EXTENSIONS = {
  serverName: 0,
  groups: 10,
  signatures: 13,
  alpn: 16,
  sessionTicket: 35,
  preSharedKey: 41,
  versions: 43,
  keyShares: 51,
};
/** The renegotiation and fallback signals, which are listed among the suites but name none. */
const SIGNALS = [0x00ff, 0x5600];

const isGrease = (code: number): boolean => (code & 0x0f0f) === 0x0a0a && code >> 8 === (code & 0xff);
const withoutGrease = (codes: number[]): number[] => codes.filter((code) => !isGrease(code));

/** Reads the length-prefixed vectors of RFC 8446 section 3.4, and throws past the end. */
class Vectors {
  #at = 0;

  constructor(readonly bytes: Buffer) {}

  get done(): boolean {
    return this.#at >= this.bytes.length;
  }

  number(size: number): number {
    this.#at += size;
    return this.bytes.readUIntBE(this.#at - size, size);
  }

  /** The rest, as 16-bit code points. */
  codes(): number[] {
    const codes: number[] = [];
    while (!this.done && codes.length < MAX_CODES) codes.push(this.number(2));
    return codes;
  }

  next(prefixSize: number): Vectors {
    const length = this.number(prefixSize);
    this.#at += length;
    if (this.#at > this.bytes.length) throw new RangeError('A vector is longer than what holds it.');
    return new Vectors(this.bytes.subarray(this.#at - length, this.#at));
  }
}

function readExtension(hello: ClientHello, type: number, data: Vectors): void {
  switch (type) {
    case EXTENSIONS.serverName: {
      const names = data.next(2);
      if (names.number(1) === 0) hello.servername = names.next(2).bytes.toString('latin1') || undefined;
      break;
    }
    case EXTENSIONS.alpn:
      for (const names = data.next(2); !names.done; ) hello.alpn.push(names.next(1).bytes.toString('latin1'));
      break;
    case EXTENSIONS.preSharedKey:
    case EXTENSIONS.sessionTicket:
      hello.resuming ||= !data.done;
      break;
    case EXTENSIONS.versions:
      hello.offer.versions = withoutGrease(data.next(1).codes());
      break;
    case EXTENSIONS.groups:
      hello.offer.groups = withoutGrease(data.next(2).codes());
      break;
    case EXTENSIONS.signatures:
      hello.signatures = data.next(2).codes();
      break;
    case EXTENSIONS.keyShares:
      for (const shares = data.next(2); !shares.done; shares.next(2)) hello.keyShares.push(shares.number(2));
  }
}

function parseHello(message: Buffer): ClientHello {
  // After the type, length, version and random come the session id, suites and compression methods.
  const fields = new Vectors(message.subarray(38));
  fields.next(1);
  const listed = fields.next(2).codes();
  fields.next(1);
  const suites = withoutGrease(listed).filter((code) => !SIGNALS.includes(code));
  const offer = { versions: [message.readUInt16BE(4)], suites, groups: [] };
  const hello: ClientHello = {
    alpn: [],
    resuming: false,
    offer,
    keyShares: [],
    signatures: [],
    grease: listed.some(isGrease),
  };
  for (const extensions = fields.done ? fields : fields.next(2); !extensions.done; )
    readExtension(hello, extensions.number(2), extensions.next(2));
  return hello;
}

/** Reads the ClientHello that starts a stream, across as many records as it was cut into. */
export function readClientHello(bytes: Buffer): ClientHello | 'incomplete' | 'other' {
  const fragments: Buffer[] = [];
  let size = 0;
  let needed = Number.POSITIVE_INFINITY;
  for (let at = 0; size < needed; ) {
    if (at > MAX_HELLO_BYTES || (bytes[at] ?? HANDSHAKE_RECORD) !== HANDSHAKE_RECORD || (bytes[at + 1] ?? 3) !== 3)
      return 'other';
    const end = at + 5 + (bytes.length < at + 5 ? 0 : bytes.readUInt16BE(at + 3));
    if (at === 0 && (bytes[5] ?? 1) !== 1) return 'other';
    if (bytes.length < end) return 'incomplete';
    fragments.push(bytes.subarray(at + 5, end));
    size += end - at - 5;
    at = end;
    if (size >= 4 && needed === Number.POSITIVE_INFINITY) needed = 4 + Buffer.concat(fragments, 4).readUIntBE(1, 3);
  }
  try {
    return parseHello(Buffer.concat(fragments, needed));
  } catch {
    return 'other';
  }
}
