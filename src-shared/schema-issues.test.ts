import { expect, test } from 'vitest';
import { z } from 'zod';
import { describeInput, describeIssues, issueMessage } from './schema-issues.ts';

test.each([
  [z.string().max(60), 'x'.repeat(61), 'must have at most 60 characters'],
  [z.string().min(1), '', 'cannot be empty'],
  [z.number(), undefined, 'is missing'],
  [z.number(), Number.NaN, 'must be a number'],
  [z.int(), 1.5, 'must be a whole number'],
  [z.int().max(65535), 70000, 'must be at most 65,535'],
  [z.number().positive(), 0, 'must be more than 0'],
  [z.enum(['a', 'b']), 'c', 'must be one of "a", "b"'],
  [z.strictObject({}), { x: 1 }, 'has no field named "x"'],
  [z.string().regex(/^a$/), 'b', 'is not written in a form that can be used'],
  [z.union([z.string(), z.number()]), null, 'has none of the forms that can be used here'],
  [z.string().refine(() => false), 'a', 'cannot be used'],
])('a complaint is in the user’s terms: %#', (schema, deviceName, predicate) => {
  const { error } = z.object({ deviceName: schema }).safeParse({ deviceName });
  expect(describeInput(error)).toBe(`The device name ${predicate}.`);
  expect(describeIssues(error)).toBe(`deviceName: it ${predicate}`);
  expect(issueMessage(error.issues[0])).toBe(`It ${predicate}.`);
});

test('a schema’s own message is kept', () => {
  const { error } = z.object({ a: z.array(z.int('A status is a whole number')) }).safeParse({ a: ['x'] });
  expect(describeIssues(error)).toBe('a[0]: A status is a whole number');
});
