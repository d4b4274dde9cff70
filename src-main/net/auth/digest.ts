import { createHash, randomBytes } from 'node:crypto';
import { type ByteString, onWire } from '../../../src-shared/model/index.ts';
import { percentEncoded } from '../../../src-shared/request-url.ts';
import type { Challenge } from './challenges.ts';
import type { Credentials } from './credentials.ts';

/** Node's name for each algorithm, weakest first. */
const HASHES = new Map([
  ['MD5', 'md5'],
  ['SHA-256', 'sha256'],
  ['SHA-512-256', 'sha512-256'],
]);

export interface DigestRequest {
  method: string;
  uri: ByteString;
  /** The body's hash in hex, for `auth-int`. That of an empty body unless given. */
  bodyHash?: string;
}

const quoted = (text: string): string => `"${text.replace(/["\\]/g, '\\$&').replace(/[\r\n\0]/g, ' ')}"`;

/** A server's nonce, with the count of its uses (RFC 7616 and RFC 2617). */
export class DigestNonce {
  #count = 0;
  #cnonce: string | undefined;

  private constructor(
    private readonly params: Challenge['params'],
    /** Node's name for it. */
    readonly hash: string,
    readonly qop: 'auth' | 'auth-int' | undefined,
  ) {}

  /** Gives nothing for a challenge that cannot be answered. */
  static from({ scheme, params }: Challenge): DigestNonce | undefined {
    const hash = HASHES.get((params.get('algorithm') || 'MD5').toUpperCase().replace(/-SESS$/, ''));
    const offered: string[] | null | undefined = params
      .get('qop')
      ?.toLowerCase()
      .match(/[^\s,]+/g);
    const qop = (['auth', 'auth-int'] as const).find((name) => offered?.includes(name));
    if (scheme !== 'digest' || !hash || !params.has('nonce') || (offered && !qop)) return undefined;
    return new DigestNonce(params, hash, qop);
  }

  get value(): ByteString {
    return this.params.get('nonce') ?? '';
  }

  get uses(): number {
    return this.#count;
  }

  get strength(): number {
    return [...HASHES.values()].indexOf(this.hash) + 1;
  }

  /** The same challenge with the `nextnonce` that the server has named. */
  followedBy(nonce: ByteString): DigestNonce {
    return new DigestNonce(new Map(this.params).set('nonce', nonce), this.hash, this.qop);
  }

  /** Whether this is the same nonce issued again, whose count must then go on. */
  sameAs(other: DigestNonce): boolean {
    const same = (name: string): boolean => this.params.get(name) === other.params.get(name);
    return this.qop === other.qop && ['nonce', 'realm', 'opaque', 'algorithm'].every(same);
  }

  /** The value of an `Authorization` header. Each call counts as one use. */
  answer(credentials: Credentials, request: DigestRequest, fresh = randomBytes(16).toString('hex')): ByteString {
    const { params, qop, value: nonce } = this;
    const digest = (...parts: ByteString[]): string =>
      createHash(this.hash).update(parts.join(':'), 'latin1').digest('hex');
    const utf8 = params.get('charset')?.toLowerCase() === 'utf-8';
    const encoded = (text: string): ByteString => onWire(utf8 ? text.normalize('NFC') : text);
    const username = encoded(credentials.username);
    const realm = params.get('realm') ?? '';
    const algorithm = params.get('algorithm');
    const opaque = params.get('opaque');
    const session = /-sess$/i.test(algorithm ?? '');
    // Servers disagree on whether a session's key uses the first cnonce or the latest, so a session has only one.
    if (!session || !this.#cnonce) this.#cnonce = fresh;
    const cnonce = this.#cnonce;
    const nc = (++this.#count).toString(16).padStart(8, '0');

    const secret = digest(username, realm, encoded(credentials.password));
    const key = session ? digest(secret, nonce, cnonce) : secret;
    const subject = digest(request.method, request.uri, ...(qop === 'auth-int' ? [request.bodyHash ?? digest()] : []));
    const response = qop ? digest(key, nonce, nc, cnonce, qop, subject) : digest(key, nonce, subject);

    const userhash = params.get('userhash')?.toLowerCase() === 'true';
    // Only a server that names its charset is new enough to know `username*`.
    const extended = utf8 && !userhash && /[^ -~]/.test(username);
    const fields = [
      extended
        ? `username*=UTF-8''${percentEncoded(username, /[^\w!#$&+.^`|~-]/g)}`
        : `username=${quoted(userhash ? digest(username, realm) : username)}`,
      `realm=${quoted(realm)}`,
      `nonce=${quoted(nonce)}`,
      `uri=${quoted(request.uri)}`,
      algorithm && `algorithm=${algorithm}`,
      `response=${quoted(response)}`,
      qop && `qop=${qop}, nc=${nc}`,
      (qop || session) && `cnonce=${quoted(cnonce)}`,
      opaque !== undefined && `opaque=${quoted(opaque)}`,
      userhash && 'userhash=true',
    ];
    return `Digest ${fields.filter(Boolean).join(', ')}`;
  }
}
