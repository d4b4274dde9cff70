import { createHash } from 'node:crypto';

export const LOGIN = { username: 'Mufasa', password: 'Circle of Life' };

/** Checks Digest as a server does, with none of the client's code. Gives the fields of a right answer. */
export function checkDigest(header = '', method, body = Buffer.alloc(0), { username, password } = LOGIN) {
  const fields = Object.fromEntries(
    [...header.matchAll(/(\w+)=(?:"((?:[^"\\]|\\.)*)"|([^,\s]+))/g)].map(([, name, quoted, bare]) => [
      name,
      bare ?? quoted.replace(/\\(.)/g, '$1'),
    ]),
  );
  const { algorithm = 'MD5', realm, nonce, cnonce, nc, qop, uri } = fields;
  const name = { MD5: 'md5', 'SHA-256': 'sha256', 'SHA-512-256': 'sha512-256' }[algorithm.replace('-sess', '')];
  const hash = (text) => createHash(name).update(text).digest('hex');
  const secret = hash(`${username}:${realm}:${password}`);
  const a1 = algorithm.endsWith('-sess') ? hash(`${secret}:${nonce}:${cnonce}`) : secret;
  const a2 = hash(qop === 'auth-int' ? `${method}:${uri}:${hash(body)}` : `${method}:${uri}`);
  const expected = hash(qop ? `${a1}:${nonce}:${nc}:${cnonce}:${qop}:${a2}` : `${a1}:${nonce}:${a2}`);
  return fields.response === expected ? fields : undefined;
}
