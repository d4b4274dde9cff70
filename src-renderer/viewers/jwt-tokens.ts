import { JsonDocument } from '../../src-shared/json/document.ts';
import { formatJson } from '../../src-shared/json/format.ts';
import { readable } from '../../src-shared/model/index.ts';

export interface Jwt {
  token: string;
  /** Indented JSON. */
  header: string;
  claims: string;
  algorithm: string;
  /** Epoch milliseconds. */
  issuedAt?: number;
  notBefore?: number;
  expiresAt?: number;
}

/** `ey` and `ew` are how base64 starts for a brace before a quote or a space. Only a word's start is tried. */
const TOKEN = /(?:(?<![\w-])|(?<=%[0-9A-F]{2}))(e[wy][\w-]{10,})={0,2}\.([\w-]+)={0,2}\.[\w-]*/g;
const MOST_TOKENS = 10;
const MOST_CANDIDATES = 200;

function fromBase64Url(text: string): string {
  try {
    return readable(atob(text.replaceAll('-', '+').replaceAll('_', '/')));
  } catch {
    return '';
  }
}

function read(token: string, header: string, claims: string): Jwt | undefined {
  const [head, body] = [JsonDocument.of(header), JsonDocument.of(claims)];
  const algorithm = head.faultAt === undefined ? head.string(head.member(0, 'alg')) : undefined;
  if (algorithm === undefined || body.faultAt !== undefined) return undefined;
  const time = (name: string) => {
    const node = body.member(0, name);
    const date = new Date(node === undefined ? Number.NaN : Number(body.source(node)) * 1000);
    return Number.isNaN(date.getTime()) ? undefined : date.getTime();
  };
  const times = { issuedAt: time('iat'), notBefore: time('nbf'), expiresAt: time('exp') };
  return { token, header: formatJson(header), claims: formatJson(claims), algorithm, ...times };
}

/** The signed JSON Web Tokens (RFC 7519) in any text. Their signatures are not checked. */
export function findJwts(text: string): Jwt[] {
  const found = new Map<string, Jwt>();
  let tried = 0;
  for (const [token, header = '', claims = ''] of text.matchAll(TOKEN)) {
    if (++tried > MOST_CANDIDATES) break;
    const jwt = read(token, fromBase64Url(header), fromBase64Url(claims));
    if (jwt && found.set(token, jwt).size === MOST_TOKENS) break;
  }
  return [...found.values()];
}
