const UUID = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/i;
const DATE = /^\d{4}-\d\d(?:-\d\d)?(?:[T ][\d:.]+(?:Z|[+-][\d:]+)?)?$|^\d{8}T\d{6}Z?$|^\w{3}, \d\d? \w{3} \d{4}/;
const MIN_RANDOM = 16;

export const isDate = (value: string): boolean => DATE.test(value);
export const isUrl = (value: string): boolean => /^(?:https?:\/\/|\/[\w-]{1,40}[/?]|\?\w+=)\S*$/.test(value);

const HEX = /(?<![a-z\d])(?=\d*[a-f])(?=[a-f]*\d)[\da-f]{16,}(?![a-z\d])/i;

const mixesDigits = (run: string): boolean => (run.match(/\d+/g)?.length ?? 0) >= 3;

/** Whether a run of one kind of character could be a word or a number that a person chose. */
function isOrdinary(piece: string): boolean {
  if (/^\d/.test(piece)) return piece.length >= 4;
  const vowels = piece.match(/[aeiouy]/gi)?.length ?? 0;
  return piece.length >= 3 && vowels * 4 >= piece.length && !/[^aeiouy]{4}|q[^ul]|[jvwxz][^aeiouyhnpst]/i.test(piece);
}

/** Whether a value is so long and random that it cannot turn up twice by chance. */
export function isRandom(value: string): boolean {
  if (value.length < MIN_RANDOM || /[\s{}<>]/.test(value) || isDate(value) || isUrl(value)) return false;
  const start = value.slice(0, 512);
  if (UUID.test(start) || HEX.test(start) || (start.match(/[a-z\d]{14,}/gi) ?? []).some(mixesDigits)) return true;
  const pieces = start.match(/[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+/g) ?? [];
  const odd = pieces.filter((piece) => !isOrdinary(piece)).join('');
  return (
    odd.length >= 11 && odd.length * 2 >= pieces.join('').length && /[a-z]/i.test(odd) && /[a-z\d]{7}/i.test(start)
  );
}

/** Whether a value whose name says that it is a token or an id is also too peculiar to be anything else. */
export const isPeculiar = (value: string): boolean =>
  value.length >= 12 &&
  !/\s/.test(value) &&
  !isUrl(value) &&
  !isDate(value) &&
  /\d|[a-z][A-Z].*[a-z][A-Z]|[a-zA-Z]{20}/.test(value);

/** The words of a name in lower case, as `order` and `id` of `orderID`. */
export const wordsIn = (name: string): string[] =>
  name
    .replace(/([a-z\d])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .match(/[a-z]+/g) ?? [];

/** What a field's name says that it holds. */
export type Role = 'id' | 'token' | 'cursor' | 'tag';

const ROLES: [Role, RegExp][] = [
  ['cursor', /(?:cursor|continuation(?: token)?|page token|next token|^next|^after|^before|starting after|^marker)$/],
  ['tag', /^(?:etag|if match|if none match|if range)$/],
  [
    'token',
    /(?:token|[cx]srf|nonce|ticket|secret|jwt|authorization|session|sess(?:ion)? ?id|(?:^| )(?:sid|auth)|(?:api|access|session) ?key|(?:auth|authorization|device) code|viewstate|eventvalidation)$/,
  ],
  ['id', /(?:^| )(?:ids?|uuid|guid|uid|pk)$|^(?:user|order|item|account)id$/],
];

export function roleOf(name: string): Role | undefined {
  const words = wordsIn(name.slice(-100)).join(' ');
  return ROLES.find(([, pattern]) => pattern.test(words))?.[0];
}

const GENERIC =
  /^(?:ids?|uuid|guid|uid|pk|x|v|api|rest|json|graphql|data|results?|nodes?|edges?|payload|response|variables|input|query|mutation|get|create|new|add|list|update|delete|by)$/;

/** The things that names speak of, in a form that is the same for singular and plural: `order` for `createOrders`. */
export const nounsIn = (...names: string[]): string[] =>
  names
    .flatMap(wordsIn)
    .filter((word) => !GENERIC.test(word))
    .map((word) =>
      word
        .replace(/(?<=..)id$/, '')
        .replace(/ies$/, 'y')
        .replace(/(?<=..)(?:e?s|e)+$/, ''),
    );
