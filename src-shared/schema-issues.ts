import type { z } from 'zod';

type Issue = z.core.$ZodIssue;

const SHOWN = 3;
const MAX_OPTIONS = 12;
/** How the schema library's own messages start. Any other message was written for the user by the schema's author. */
const STOCK = /^(Invalid [a-zA-Z]|Too (big|small):|Unrecognized keys?:)/;

const KINDS: Record<string, string> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  tuple: 'a list',
  object: 'an object',
  record: 'an object',
};

const quoted = (values: readonly unknown[]): string => values.map((value) => `"${String(value)}"`).join(', ');

function bound(origin: string, limit: number | bigint, inclusive: boolean, upper: boolean): string {
  const amount = limit.toLocaleString('en-US');
  const most = upper ? 'at most' : 'at least';
  const unit = origin === 'string' ? 'character' : origin === 'array' || origin === 'set' ? 'item' : undefined;
  if (!unit) return `must be ${inclusive ? most : upper ? 'less than' : 'more than'} ${amount}`;
  if (!upper && limit === 1) return 'cannot be empty';
  return `must have ${most} ${amount} ${unit}${limit === 1 ? '' : 's'}`;
}

/** What is wrong, to follow "it" or a field's name. `undefined` where the schema has its own message. */
function predicateOf(issue: Issue): string | undefined {
  if (!STOCK.test(issue.message)) return undefined;
  switch (issue.code) {
    case 'invalid_type':
      if (issue.message.endsWith('received undefined')) return 'is missing';
      return `must be ${KINDS[issue.expected] ?? `a ${issue.expected}`}`;
    case 'too_big':
      return bound(issue.origin, issue.maximum, issue.inclusive !== false, true);
    case 'too_small':
      return bound(issue.origin, issue.minimum, issue.inclusive !== false, false);
    case 'invalid_value':
      if (issue.values.length > MAX_OPTIONS) return 'is not one of the known values';
      return `must be ${issue.values.length > 1 ? 'one of ' : ''}${quoted(issue.values)}`;
    case 'unrecognized_keys':
      return `has no field named ${quoted(issue.keys)}`;
    case 'not_multiple_of':
      return `must be a multiple of ${issue.divisor}`;
    case 'invalid_format':
      return issue.format === 'url' ? 'must be a URL' : 'is not written in a form that can be used';
    case 'invalid_union':
      return 'has none of the forms that can be used here';
    default:
      return issue.code === 'custom' && issue.message !== 'Invalid input' ? undefined : 'cannot be used';
  }
}

/** One complaint as a sentence to show beside its field: "It must be at most 65,535." */
export function issueMessage(issue: Issue): string {
  const predicate = predicateOf(issue);
  return predicate ? `It ${predicate}.` : issue.message;
}

function listed({ issues }: z.ZodError, describe: (issue: Issue) => string): string {
  const shown = issues.slice(0, SHOWN).map(describe);
  return shown.join('; ') + (issues.length > SHOWN ? `; and ${issues.length - SHOWN} more` : '');
}

function pathText(path: readonly PropertyKey[]): string {
  return path
    .map((key, index) => (typeof key === 'number' ? `[${key}]` : `${index ? '.' : ''}${String(key)}`))
    .join('');
}

/** The first complaints about a file or a program's input, each after its path: `proxy.port: it must be a number`. */
export function describeIssues(error: z.ZodError): string {
  return listed(error, (issue) => {
    const predicate = predicateOf(issue);
    const message = predicate ? `it ${predicate}` : issue.message;
    return issue.path.length ? `${pathText(issue.path)}: ${message}` : message;
  });
}

/** The first complaints about what a user entered, as a sentence: "The name must have at most 60 characters." */
export function describeInput(error: z.ZodError): string {
  const text = listed(error, (issue) => {
    const key = issue.path.filter((part) => typeof part === 'string').at(-1) ?? 'value';
    const field = key.replace(/(?<=[a-z])[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
    return `the ${field} ${predicateOf(issue) ?? `cannot be used: ${issue.message.replace(/\.$/, '')}`}`;
  });
  return `T${text.slice(1)}.`;
}
