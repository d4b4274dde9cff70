import { expect, it } from 'vitest';
import { valueAt } from './value-at.ts';

it.each([
  'Bearer «a9/b+c==»',
  'theme=dark; sid=«s%3Aab.c=»; n=1',
  'https://a.test/orders/«9007199254740993»/items?x=1',
  '/orders?a=1&code=«4/0Ab»&b=2',
  '{"id":«42»,"a":"b"}',
  '  "token": "«eyJ.a-b_c.d»",',
])('picks the value in %s', (marked) => {
  expect(valueAt(marked.replace(/[«»]/g, ''), marked.indexOf('«') + 1)).toBe(/«(.*)»/.exec(marked)[1]);
});
