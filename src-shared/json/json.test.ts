import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { JsonDocument, TOP } from './document.ts';
import { formatJson } from './format.ts';

const seeded = { seed: 8259, numRuns: 300 };
const jsonish = fc.string({ unit: fc.constantFrom(...'{}[]",:\\ \n01-.etrunl'), maxLength: 30 });

function rebuild(json: JsonDocument, node: number): unknown {
  const children = [...json.children(node)];
  if (json.type(node) === 'array') return children.map((child) => rebuild(json, child));
  if (json.type(node) === 'object') return Object.fromEntries(children.map((c) => [json.key(c), rebuild(json, c)]));
  return JSON.parse(json.source(node));
}

describe('formatJson', () => {
  it('keeps 64-bit numbers, key order, repeated keys and escapes', () => {
    expect(formatJson('{"2":9007199254740993,"1":1.10,"1":"\\u00e9","e":[ ],"o":{}}')).toBe(
      '{\n  "2": 9007199254740993,\n  "1": 1.10,\n  "1": "\\u00e9",\n  "e": [],\n  "o": {}\n}',
    );
  });

  it('lays out any value as JSON.stringify does', () => {
    fc.assert(
      fc.property(fc.jsonValue({ stringUnit: 'binary' }), (value) => {
        expect(formatJson(JSON.stringify(value))).toBe(JSON.stringify(value, null, 2));
      }),
      seeded,
    );
  });

  it('changes nothing but space, even in faulty input', () => {
    fc.assert(
      fc.property(jsonish, (text) => {
        expect(formatJson(text).replace(/\s/g, '')).toBe(text.replace(/\s/g, ''));
      }),
      seeded,
    );
  });

  it('lays out cut and newline-delimited JSON', () => {
    expect(formatJson('{"a":1}\n{"b":"cu')).toBe('{\n  "a": 1\n}\n{\n  "b": "cu');
  });

  it('leaves alone nesting that would swell without bound', () => {
    expect(formatJson('['.repeat(100_000))).toHaveLength(100_000);
  });
});

describe('JsonDocument', () => {
  it('reads what JSON.parse reads', () => {
    fc.assert(
      fc.property(fc.json({ stringUnit: 'binary' }), fc.boolean(), (text, spaced) => {
        const json = JsonDocument.of(spaced ? formatJson(text) : text);
        expect(json.faultAt).toBeUndefined();
        expect(JSON.stringify(rebuild(json, 0))).toBe(JSON.stringify(JSON.parse(text)));
      }),
      seeded,
    );
  });

  it('finds a fault in the structure or numbers exactly where JSON.parse does', () => {
    const tokens = fc.array(fc.constantFrom(...'{}[],: 01-.e', '"a"', 'true', 'nul'), { maxLength: 8 });
    fc.assert(
      fc.property(tokens, (parts) => {
        const text = `[${parts.join('')}]`;
        const json = JsonDocument.of(text);
        const whole = json.faultAt === undefined && [...json.children(TOP)].length === 1;
        if (whole) expect(() => JSON.parse(text)).not.toThrow();
        else expect(() => JSON.parse(text)).toThrow();
      }),
      { ...seeded, numRuns: 2000 },
    );
  });

  it('reports a cut at the end, wherever it falls, and keeps what came before', () => {
    const text = '{"a":[1.5,true,{"b":"x\\"y"}],"c":null}';
    for (let length = 1; length < text.length; length++) {
      const json = JsonDocument.of(text.slice(0, length));
      expect([json.faultAt, json.type(0), json.after(0)]).toEqual([length, 'object', json.size]);
    }
  });

  it('keeps repeated keys and long numbers, and names paths', () => {
    const json = JsonDocument.of('{"id":1,"id":18446744073709551615,"a b":[[],{"c":2}]}');
    expect([...json.children(0)].map((node) => json.key(node))).toEqual(['id', 'id', 'a b']);
    expect(json.source(json.member(0, 'id') ?? 0)).toBe('18446744073709551615');
    expect(json.path(json.size - 1)).toBe('$["a b"][1].c');
    expect(json.nodeAt(9)).toBe(2);
  });

  it('finds members and reads strings as JSON.parse does, however they are escaped', () => {
    const word = fc.string({ unit: fc.constantFrom(...'ab"\\é😀\n'), maxLength: 14 });
    const check = (object: Record<string, string>, other: string, escaped: boolean) => {
      const text = JSON.stringify(object);
      const json = JsonDocument.of(escaped ? text.replaceAll('b', '\\u0062') : text);
      for (const name of [...Object.keys(object), other]) expect(json.string(json.member(0, name))).toBe(object[name]);
      expect(json.member(0, 0)).toBeUndefined();
    };
    fc.assert(fc.property(fc.dictionary(word, word), word, fc.boolean(), check), seeded);
  });

  it('reads any depth', () => {
    const json = JsonDocument.of('['.repeat(200_000) + ']'.repeat(200_000));
    expect([json.size, json.faultAt]).toEqual([200_000, undefined]);
  });
});
