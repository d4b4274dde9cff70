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
  ].join('|')})(value|string)?\\d?$`,
);

/** Too short to look for at the end of other words. */
const SECRET_WORDS = new Set(['auth', 'pass', 'otp', 'totp', 'pin', 'sig', 'sid', 'session', 'cvv', 'cvc']);
/** Secrets in a query or a form, and everyday words in JSON. */
const SECRET_PARAMETERS = new Set(['code', 'key', 'ticket']);

export function isSecretName(name: string): boolean {
  const words = name
    .slice(-100)
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .match(/[a-z\d]+/g);
  return words !== null && (SECRET_WORDS.has(words.at(-1) ?? '') || SECRET_ENDING.test(words.join('')));
}

export const isSecretParameter = (name: string): boolean =>
  SECRET_PARAMETERS.has(name.toLowerCase()) || isSecretName(name);
