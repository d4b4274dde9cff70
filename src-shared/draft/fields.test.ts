import fc from 'fast-check';
import { expect, test } from 'vitest';
import { queryOf, readFields, withQuery, writeFields } from './fields.ts';
import { headersAsText, headersFromText } from './header-text.ts';

const seeded = { seed: 3986, numRuns: 300 };
const query = fc.string({ unit: fc.constantFrom(...'ab=&+%2fE9[]é'), minLength: 1 });

function edited(encoded, at, change) {
  const rows = readFields(encoded);
  const next = [...rows];
  next[at] = { name: '', value: '', ...rows[at], ...change };
  return writeFields(next, rows);
}

test('editing one half of a field leaves every other character as it was written', () => {
  const before = { text: 'a%5b%5d=1+2&flag&x=%E9&&sig=a%2fb==', parked: [] };
  expect(edited(before, 0, { value: 'é &' }).text).toBe('a%5b%5d=%C3%A9%20%26&flag&x=%E9&&sig=a%2fb==');
  expect(edited(before, 1, { name: 'on' }).text).toBe('a%5b%5d=1+2&on&x=%E9&&sig=a%2fb==');
  expect(edited(before, 2, { name: 'y' }).text).toBe('a%5b%5d=1+2&flag&y=%E9&&sig=a%2fb==');
});

test('a field that is switched off and on again is back in its place', () => {
  fc.assert(
    fc.property(query, fc.nat(), (text, pick) => {
      const fields = text.split('&');
      fc.pre(fields.filter(Boolean).length > 1);
      const at = pick % fields.length;
      const off = edited({ text, parked: [] }, at, { enabled: false });
      expect(off.text).toBe(fields.filter((_, index) => index !== at).join('&'));
      expect(edited(off, at, { enabled: true })).toEqual({ text, parked: [] });
    }),
    seeded,
  );
});

test('any typed name and value read back the same from the URL', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'grapheme' }), fc.string({ unit: 'binary' }), (name, value) => {
      const url = withQuery('http://a.test/?k=v#end', edited({ text: 'k=v', parked: [] }, 1, { name, value }).text);
      expect(readFields({ text: queryOf(url), parked: [] })[1]).toMatchObject({ name, value });
      expect(url.endsWith('#end')).toBe(true);
    }),
    seeded,
  );
});

test('raw headers keep repeats, empty values, those switched off, and the bytes of untouched lines', () => {
  const headers = [
    { name: 'X', value: 'é', wire: '\xe9' },
    { name: 'X', value: '' },
    { name: 'Off', value: 'a: b', enabled: false },
  ];
  const added = { name: 'New', value: '1', enabled: true };
  expect(headersFromText(`${headersAsText(headers)}\n\nNew:1`, headers)).toEqual([...headers, added]);
});
