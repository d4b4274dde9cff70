import type { Header } from '../../../../src-shared/model/index.ts';
import { fromBase64 } from '../../values/encodings.ts';
import { isSecretHeader, isSecretName } from './names.ts';
import type { Secrets } from './secrets.ts';
import { redactParameters, redactText } from './text.ts';

const SCHEME = /^(Basic|Bearer|Digest|NTLM|Negotiate|Token|OAuth|DPoP|AWS4-HMAC-SHA256) +/i;
const HOLDS_URL = /^(:path|referer|location|content-location)$/;
/** Repeats that were joined with commas are told from a date by the `=` that follows. */
const SET_COOKIE = /^[^;]+|(?<=,)\s?[^;,=\s]+=[^;]*/g;

/** A cookie keeps its name. Many hold a language or a host name, which must not be removed from everywhere else. */
function redactCookie(pair: string, secrets: Secrets): string {
  const at = pair.indexOf('=') + 1;
  return pair.slice(0, at) + secrets.remove(pair.slice(at).trim(), !isSecretName(pair.slice(0, at)));
}

/** A browser cannot add headers to a WebSocket, so a token goes as a subprotocol: `bearer, X` or `api-key.X`. */
function redactSubprotocols(value: string, secrets: Secrets): string {
  let announced = false;
  return value.replace(/[^,\s]+/g, (member) => {
    const follows = announced;
    announced = isSecretName(member);
    if (follows) return secrets.remove(member);
    const dot = [...member.slice(0, 100).matchAll(/\./g)].find(({ index }) => isSecretName(member.slice(0, index)));
    return dot ? member.slice(0, dot.index + 1) + secrets.remove(member.slice(dot.index + 1)) : member;
  });
}

function redactValue(name: string, value: string, secrets: Secrets, inRequest: boolean): string {
  const lower = name.toLowerCase();
  if (lower === 'cookie') return value.replace(/[^;]+/g, (pair) => redactCookie(pair, secrets));
  if (/^set-cookie2?$/.test(lower)) return value.replace(SET_COOKIE, (pair) => redactCookie(pair, secrets));
  if (lower === 'sec-websocket-protocol') return redactSubprotocols(redactText(value, secrets), secrets);
  if (HOLDS_URL.test(lower)) return redactParameters(value, secrets);
  if (lower.startsWith('access-control-') || !isSecretHeader(name, value, inRequest)) return redactText(value, secrets);
  const scheme = SCHEME.exec(value)?.[0] ?? '';
  if (/^basic/i.test(scheme)) secrets.alias(fromBase64(value.slice(scheme.length)).replace(/^[^:]*:(?=.)|:$/s, ''));
  return scheme + secrets.remove(value.slice(scheme.length));
}

export function redactHeaders(headers: readonly Header[], secrets: Secrets, inRequest = false): Header[] {
  return headers.map(([name, value]) => [name, redactValue(name, value, secrets, inRequest)]);
}
