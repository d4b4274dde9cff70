import { expect, test } from 'vitest';
import { CookieJar } from './jar.ts';

test.each([
  ['a=1', 'https://www.shop.com/cart/other', ['a=1']],
  ['a=1', 'https://www.shop.com/carts', []],
  ['a=1; Path=/', 'https://api.www.shop.com/', []],
  ['a=1; Path=/; Domain=.Shop.com', 'http://api.shop.com:8080/', ['a=1']],
  ['a=1; Path=/; Domain=shop.com', 'https://myshop.com/', []],
  ['a=1; Path=/; Domain=com', 'https://other.com/', []],
  ['a=1; Path=/; Domain=other.com', 'https://other.com/', []],
  ['a=1; Path=/; Secure', 'http://www.shop.com/', []],
  ['a=1; Path=/; Max-Age=0', 'https://www.shop.com/', []],
  ['a=1; Path=/; Max-Age=60; Expires=Thu, 01 Jan 1970 00:00:00 GMT', 'https://www.shop.com/', ['a=1']],
  ['__Host-a=1; Path=/', 'https://www.shop.com/', []],
  ['a="\xc3\xa9=, x"; Path=/', 'https://www.shop.com/', ['a="\xc3\xa9=, x"']],
])('%s, set at https://www.shop.com/cart/add, gives %s %j', (header, url, pairs) => {
  const jar = new CookieJar();
  jar.receive('https://www.shop.com/cart/add', [header]);
  expect(jar.pairsFor(url)).toEqual(pairs);
});

test('a cookie is replaced and expired by name, and longer paths come first', () => {
  const jar = new CookieJar();
  jar.receive('http://10.0.0.7/', [
    'a=1',
    'b=1',
    'c=1; Path=/x',
    'd=1; Domain=10.0.0.7',
    'a=2',
    'b=; Expires=Thu, 01 Jan 1970 00:00:00 GMT',
  ]);
  expect(jar.pairsFor('http://10.0.0.7/x')).toEqual(['c=1', 'a=2', 'd=1']);
});

test('a flood of cookies pushes out only those of its own domain', () => {
  const jar = new CookieJar();
  jar.set({ name: 'mine', value: '1', domain: 'shop.com' });
  for (let n = 0; n < 400; n++) jar.receive('http://flood.com/', [`c${n}=1`]);
  expect([jar.list().length, jar.pairsFor('http://shop.com/')]).toEqual([181, ['mine=1']]);
});
