import { z } from 'zod';
import { linearRegex } from '../filter/index.ts';
import { parseAuthority, splitUrl } from '../model/index.ts';
import { messageOf } from '../user-error.ts';

const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
const STATUS = 'A status is a whole number from 200 to 999';
const TIMES = 'It is a whole number, at least 1';
const DAY_MS = 86_400_000;

/** Turns a function that throws into a check. */
export const passes =
  <Value>(attempt: (value: Value) => unknown, path: string[] = []) =>
  (value: Value, context: z.RefinementCtx): void => {
    try {
      attempt(value);
    } catch (error) {
      context.addIssue({ code: 'custom', path: [...path], message: messageOf(error) });
    }
  };

export const line = z.string('It needs some text').regex(/^[^\r\n\0]*$/, 'It cannot hold a line break or a NUL');
export const flag = z.boolean('It is true or false').optional();
export const times = z.int(TIMES).min(1, TIMES);
export const base64 = z.base64('It is not base64: letters, digits, + and /, in fours, with no spaces or line breaks');
export const filled = z.string('It needs some text').min(1, 'It cannot be empty');
export const status = z.int(STATUS).min(200, STATUS).max(999, STATUS);
export const method = z.string().regex(TOKEN, 'A method is one word');
export const headerName = z.string().regex(TOKEN, "A header's name is one word, without spaces or a colon");
export const headers = z.array(z.tuple([headerName, line], 'A header is a pair, as ["Name", "value"]'), {
  error: 'Headers are a list of pairs, as [["Name", "value"]]',
});
export const milliseconds = z
  .number('It is a number of milliseconds')
  .min(0, 'It cannot be negative')
  .max(DAY_MS, 'It is at most a day');
export const side = z.enum(['request', 'response'], 'It is "request" or "response"');

export const httpUrl = line.refine((url) => {
  const address = splitUrl(url);
  return address !== undefined && parseAuthority(address.authority, 1) !== undefined;
}, 'It needs a whole URL, as http://127.0.0.1:3000');

const nestsWithin = (value: unknown, depth: number): boolean =>
  !(value instanceof Object) || (depth > 0 && Object.values(value).every((inner) => nestsWithin(inner, depth - 1)));

/** The depth is checked first, since reading a deeper value would exhaust the stack. */
export const jsonValue = z
  .custom<z.output<z.ZodJSONSchema>>((value) => nestsWithin(value, 200), 'It is nested more than 200 deep')
  .pipe(z.json());

/** A body, in whichever of its three forms is given. */
export const content = {
  body: z.string('A body is text. Give a JSON value as "json" instead').optional(),
  bodyBase64: base64.optional(),
  json: jsonValue.optional(),
};

export const hasOneBody = ({ body, bodyBase64, json }: Partial<Record<keyof typeof content, unknown>>): boolean =>
  [body, bodyBase64, json].filter((form) => form !== undefined).length <= 1;
export const ONE_BODY = { path: ['body'], error: 'Give only one of body, json and bodyBase64' };

export interface Search {
  find?: string;
  replace: string;
  regex?: boolean;
}

export const validSearch = passes(({ find = '', regex }: Search) => regex && linearRegex(find), ['find']);
export const validMatch = passes(
  ({ match, regex }: { match: string; regex?: boolean }) => regex && linearRegex(match),
  ['match'],
);

export function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}
