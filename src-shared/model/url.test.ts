import { expect, test } from 'vitest';
import { onWire } from './byte-string.ts';
import { hostOf, urlOf } from './url.ts';

test('a host sent as raw UTF-8 reads as text', () => {
  expect(hostOf({ authority: onWire('BÜcher.voilà:8080') })).toBe('bücher.voilà');
});

test('a request for another scheme shows the URL that it asked for', () => {
  expect(urlOf({ scheme: 'http', authority: 'a.test', target: 'ftp://b.test/c' })).toBe('ftp://b.test/c');
  expect(urlOf({ scheme: 'http', authority: 'a.test:80', target: '/?u=ftp://b' })).toBe('http://a.test/?u=ftp://b');
});
