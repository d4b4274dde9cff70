import { describe, expect, it } from 'vitest';
import { decodeText, encodeText } from './index.ts';

const latin1 = (text) => Buffer.from(text, 'latin1');

describe('charsets', () => {
  it.each([
    ['a mark over the header', latin1('\xff\xfe\xe9\0'), 'text/plain; charset=koi8-r', 'é', 'bom'],
    ['the header over the document', latin1('<meta charset=utf-8>\xc1'), 'text/html;charset="KOI8-R"', 'а', 'header'],
    ['an HTML meta', latin1('<meta charset="windows-1251">\xe0'), 'text/html', 'а', 'document'],
    ['an XML declaration', latin1('<?xml version="1.0" encoding="Shift_JIS"?>\x82\xa0'), 'text/xml', 'あ', 'document'],
    ['a CSS rule', latin1('@charset "iso-8859-15";\xa4'), 'text/css', '€', 'document'],
    ['valid UTF-8 when the header names nonsense', Buffer.from('é'), 'text/plain; charset=hex', 'é', 'guess'],
    ['Latin-1 last', latin1('caf\xe9'), 'text/plain', 'café', 'guess'],
  ])('takes %s', (_, bytes, contentType, end, source) => {
    const found = decodeText(bytes, { contentType });
    expect([found.text.slice(-end.length), found.source]).toEqual([end, source]);
  });

  it('stays with UTF-8 when a partial body ends inside a character', () => {
    expect(decodeText(Buffer.from('é€').subarray(0, 4), { partial: true }).charset).toBe('utf-8');
  });

  it('obeys an override, and refuses an unknown one', () => {
    expect(decodeText(Buffer.from('é'), { override: 'latin1' }).text).toBe('Ã©');
    expect(() => decodeText(Buffer.from('é'), { override: 'klingon' })).toThrow('"klingon" is not a charset');
  });

  it('encodes text back to the bytes that it came from', () => {
    for (const bytes of [latin1('\xfe\xff\0\xe9'), latin1('\xef\xbb\xbfa'), latin1('\x81\xe9')]) {
      const { text, charset, bom } = decodeText(bytes);
      expect(encodeText(text, charset, bom)).toEqual(bytes);
    }
  });
});
