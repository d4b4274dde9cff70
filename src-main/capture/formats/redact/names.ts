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

/** Whether a field, a variable or a header with this name holds a secret. */
export function isSecretName(name: string): boolean {
  return holdsOfStem(name, endsAsSecret) || (/^[A-Z\d_]+$/.test(name) && isVendorKey(name));
}

/** Each service has its own name for the header or environment variable of its key, as in `DD-APPLICATION-KEY`. */
export function isVendorKey(name: string): boolean {
  return holdsOfStem(name, (words, last) => words.length > 1 && last === 'key' && !HARMLESS_KEY.test(words.join('')));
}

export const isSecretParameter = (name: string): boolean =>
  SECRET_PARAMETERS.has(name.toLowerCase()) || isSecretName(name);
