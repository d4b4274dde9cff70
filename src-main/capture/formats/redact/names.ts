import { isPeculiar, isRandom } from '../../values/shapes.ts';

/** How the names of secrets end, once they are in lower case without separators. `token_type` is not one. */
const SECRET_ENDING = new RegExp(
  `(${[
    'tokens?',
    'secrets?',
    'pass(wor[dt]|wd|phrase|code)s?(confirm(ation)?|hash|again)?',
    'pwd',
    '(new|old|user|admin|login|db)(pw|pass)',
    '(secret|security)answer',
    'mnemonic',
    '(seed|recovery)phrase',
    'credentials?',
    'authori[sz]ation(code)?',
    'authentication',
    'cookies?',
    'signature',
    'assertion',
    'verifier',
    'jwt',
    'bearer',
    '[cx]srf',
    'sess(ion)?id',
    'saml(response|request)',
    '(auth|device|mfa|otp|verification|recovery|backup|security|pin)code',
    '(api|app|access|secret|private|auth|session|client|subscription|license|signing|functions)key(id)?s?',
    '(master|application|admin|account|consumer|encryption|service|shared|server|developer|write|hmac|ssh|deploy)keys?',
    'secretkeybase',
    'clientsecret(post|basic|jwt)',
    '(card|cc)(number|num|no)',
  ].join('|')})(value|string)?\\d?$`,
);

/** Too short to look for at the end of other words. */
const SECRET_WORDS = new Set([
  'auth',
  'pass',
  'pw',
  'psw',
  'pswd',
  'psk',
  'otp',
  'totp',
  'pin',
  'sig',
  'sid',
  'session',
  'cvv',
  'cvc',
]);
/** Secrets in a query or a form, and everyday words in JSON. */
const SECRET_PARAMETERS = new Set(['code', 'key', 'ticket']);

/** Words that say which copy or form of a value it is, so that `password_new` is judged as `password`. */
const QUALIFIER =
  /^(\d+(st|nd)?|v\d|first|second|copy|te?mp|new|old|current|previous|repeat(ed)?|confirm(ed|ation)?|again|retyped?|reenter(ed)?|verify|verification|check|plain|raw|clear|text|hash(ed)?|encrypted|enc|b64|base64|hex|value|input|field|prod(uction)?|staging|dev|test|live)\d?$/;
/** Keys that name or sort something, and open nothing. */
const HARMLESS_KEY = /(websocket|idempotency|cache|surrogate|public|partition|sort|routing|primary|row|object)key$/;
/** Anywhere in a name, as in `token_data`, these make it a secret's if the value looks like one. So do the second at its end. */
const HINT = /^(tokens?|secrets?|passwords?|passwd|credentials?|auth|jwt|apikey|session)$/;
const KIND_OF_TOKEN = /^(refresh|access|remember(me)?|grant|licen[cs]e)$/;
/** A name that ends so says something about a secret, and does not hold it. */
const DESCRIBES =
  /^(type|name|methods?|mode|scheme|provider|scopes?|ur[il]|endpoint|address|domain|path|alg|version|status|error|at|expiry|expires|date|time|timestamp|agent)$/;
/** Words of the headers whose random values trace a request or check its body. */
const IDENTIFIES =
  /(ids?|trace|span|context|request|correlation|idempotency|nonce|hash|md5|sha\d*|crc\w*|checksum|digest|etag|cache|cursor|build|commit|revision|forwarded|ip)$/;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
const MAX_REMEMBERED = 10_000;

const wordsOf = (name: string): string[] =>
  name
    .slice(-100)
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .match(/[a-z\d]+/g) ?? [];

/** Whether a name passes a test, as it is or without its qualifiers, such as `_new` or `_for_admin`. */
function holdsOfStem(name: string, test: (words: string[], last: string) => boolean): boolean {
  const words = wordsOf(name);
  for (;;) {
    const last = words.pop();
    if (last === undefined) return false;
    if (test([...words, last], last)) return true;
    if (QUALIFIER.test(last)) continue;
    if (!words.includes('for')) return false;
    words.length = words.lastIndexOf('for');
  }
}

const endsAsSecret = (words: string[], last: string): boolean =>
  SECRET_WORDS.has(last.replace(/\d$/, '')) || SECRET_ENDING.test(words.join(''));

/** A capture has the same few names millions of times, and judging one takes several regexes. */
function remembered(judge: (name: string) => boolean): (name: string) => boolean {
  const verdicts = new Map<string, boolean>();
  return (name) => {
    let verdict = verdicts.get(name);
    if (verdict === undefined) {
      verdict = judge(name);
      if (verdicts.size >= MAX_REMEMBERED) verdicts.clear();
      // A clone, because a slice would keep a whole body alive.
      if (name.length <= 100) verdicts.set(structuredClone(name), verdict);
    }
    return verdict;
  };
}

/** Whether a field, a variable or a header with this name holds a secret. */
export const isSecretName = remembered(
  (name) => holdsOfStem(name, endsAsSecret) || (/^[A-Z\d_]+$/.test(name) && isVendorKey(name)),
);

export const hintsAtSecret = remembered((name) => {
  const words = wordsOf(name);
  if (DESCRIBES.test(words.at(-1) ?? '')) return false;
  return words.some((word) => HINT.test(word)) || holdsOfStem(name, (_, last) => KIND_OF_TOKEN.test(last));
});

const looksOpaque = (value: string): boolean =>
  /^[\w.~+/=%|:-]+$/.test(value) && /[a-z]/i.test(value) && (isPeculiar(value) || isRandom(value));

/** Whether a named value is a secret: by its name alone, or by a name that hints at one and a value that looks like one. */
export const isSecretField = (name: string, value: string): boolean =>
  isSecretName(name) || (hintsAtSecret(name) && looksOpaque(value));

/**
 * Whether a header holds a secret. A service may give its key's header any name, such as `X-Honeycomb-Team`, so in a
 * request a random value counts under any `X-` name that does not say what else it is.
 */
export function isSecretHeader(name: string, value: string, inRequest: boolean): boolean {
  if (isSecretField(name, value) || isVendorKey(name) || /(token|secret)-id$/i.test(name)) return true;
  if (!inRequest || !/^x-/i.test(name) || UUID.test(value) || !looksOpaque(value) || !isRandom(value)) return false;
  return !wordsOf(name).some((word) => DESCRIBES.test(word) || IDENTIFIES.test(word));
}

/** Each service has its own name for the header or environment variable of its key, as in `DD-APPLICATION-KEY`. */
const isVendorKey = remembered((name) =>
  holdsOfStem(name, (words, last) => words.length > 1 && last === 'key' && !HARMLESS_KEY.test(words.join(''))),
);

export const isSecretParameter = (name: string, value: string): boolean =>
  SECRET_PARAMETERS.has(name.toLowerCase()) || isSecretField(name, value);
