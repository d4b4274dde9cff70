/** How the names of secrets end, once they are in lower case without separators. `token_type` is not one. */
const SECRET_ENDING = new RegExp(
  `(${[
    'tokens?',
    'secrets?',
    'pass(word|wd|phrase|code)s?(confirm(ation)?|hash|again)?',
    'pwd',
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
    '(auth|device|mfa|otp|verification|recovery)code',
    '(api|app|access|secret|private|auth|session|client|subscription|license|signing|functions)key(id)?s?',
    '(master|application|admin|account|consumer|encryption|service|shared|server|developer|write|hmac|ssh|deploy)keys?',
    'secretkeybase',
  ].join('|')})(value|string)?\\d?$`,
);

/** Too short to look for at the end of other words. */
const SECRET_WORDS = new Set([
  'auth',
  'pass',
  'pw',
  'psw',
  'pswd',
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
  /^(\d+|v\d|new|old|current|previous|repeat(ed)?|confirm(ed|ation)?|again|retype|verify|verification|check|plain|raw|clear|text|hash(ed)?|encrypted|enc|b64|base64|hex|value|input|field|prod|dev|test|live)$/;
/** Keys that name or sort something, and open nothing. */
const HARMLESS_KEY = /(websocket|idempotency|cache|surrogate|public|partition|sort|routing|primary|row|object)key$/;

const wordsOf = (name: string): string[] =>
  name
    .slice(-100)
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .match(/[a-z\d]+/g) ?? [];

/** Whether a field, a variable or a header with this name holds a secret. */
export function isSecretName(name: string): boolean {
  for (const words = wordsOf(name); words.length > 0; words.pop()) {
    const last = words.at(-1) ?? '';
    if (SECRET_WORDS.has(last.replace(/\d$/, '')) || SECRET_ENDING.test(words.join(''))) return true;
    if (!QUALIFIER.test(last)) break;
  }
  return /^[A-Z\d_]+$/.test(name) && isVendorKey(name);
}

/** Each service has its own name for the header or environment variable of its key, as in `DD-APPLICATION-KEY`. */
export function isVendorKey(name: string): boolean {
  const words = wordsOf(name);
  return words.length > 1 && words.at(-1) === 'key' && !HARMLESS_KEY.test(words.join(''));
}

export const isSecretParameter = (name: string): boolean =>
  SECRET_PARAMETERS.has(name.toLowerCase()) || isSecretName(name);
