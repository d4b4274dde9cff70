import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { TOKEN_PROTOCOL_PREFIX } from '../../../src-shared/transport/frames.ts';

/** A request that is answered with this status and sentence. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export const notTheProxy = (): Refusal => new Refusal(400, 'This is the port of Tapline’s API, not of its proxy.');

/** Any port will do, so that SSH can forward one: DNS rebinding needs a name of the attacker's. */
const LOOPBACK_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d{1,5})?$/i;

/** Refuses a request that another site's page made, or that names another host. Gives its URL. */
export function checkedUrl({ url = '', headers: { host = '', origin } }: IncomingMessage): URL {
  if (!url.startsWith('/')) throw notTheProxy();
  if (!LOOPBACK_HOST.test(host)) throw new Refusal(403, 'The API answers only as 127.0.0.1 or localhost.');
  if (origin !== undefined && origin !== `http://${host}`) {
    throw new Refusal(403, 'The API does not answer pages of other origins.');
  }
  return new URL(`http://localhost${url}`);
}

function tokenOf({ headers }: IncomingMessage): string {
  const bearer = /^Bearer +(\S+)$/i.exec(headers.authorization ?? '')?.[1];
  const protocols = headers['sec-websocket-protocol']?.split(',').map((name) => name.trim());
  const offered = protocols?.find((name) => name.startsWith(TOKEN_PROTOCOL_PREFIX));
  return bearer ?? offered?.slice(TOKEN_PROTOCOL_PREFIX.length) ?? '';
}

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

export const isSameSecret = (given: string, known: string): boolean => timingSafeEqual(digest(given), digest(known));

export function checkToken(request: IncomingMessage, token: string): void {
  if (isSameSecret(tokenOf(request), token)) return;
  throw new Refusal(401, 'The API needs "Authorization: Bearer TOKEN", with the token that Tapline printed.');
}
