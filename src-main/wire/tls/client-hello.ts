export interface ClientHello {
  servername?: string;
  alpn: string[];
  /** Whether it offers an earlier session. */
  resuming: boolean;
}

const HANDSHAKE_RECORD = 0x16;
const MAX_HELLO_BYTES = 64 * 1024;
const EXTENSIONS = { serverName: 0, alpn: 16, sessionTicket: 35, preSharedKey: 41 };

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

  next(prefixSize: number): Vectors {
    const length = this.number(prefixSize);
    this.#at += length;
    if (this.#at > this.bytes.length) throw new RangeError('A vector is longer than what holds it.');
    return new Vectors(this.bytes.subarray(this.#at - length, this.#at));
  }
}

function parseHello(message: Buffer): ClientHello {
  const hello: ClientHello = { alpn: [], resuming: false };
  // After the type, length, version and random come the session id, ciphers and compression methods.
  const fields = new Vectors(message.subarray(38));
  for (const prefixSize of [1, 2, 1]) fields.next(prefixSize);
  for (const extensions = fields.done ? fields : fields.next(2); !extensions.done; ) {
    const type = extensions.number(2);
    const data = extensions.next(2);
    if (type === EXTENSIONS.serverName) {
      const names = data.next(2);
      if (names.number(1) === 0) hello.servername = names.next(2).bytes.toString('latin1') || undefined;
    } else if (type === EXTENSIONS.alpn) {
      for (const names = data.next(2); !names.done; ) hello.alpn.push(names.next(1).bytes.toString('latin1'));
    } else if (type === EXTENSIONS.preSharedKey || type === EXTENSIONS.sessionTicket) hello.resuming ||= !data.done;
  }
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
