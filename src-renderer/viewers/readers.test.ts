import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { formFields } from '../../src-shared/form-fields.ts';
import { layOutQuery, operationsOf } from './graphql-operations.ts';
import { hexRow } from './hex-row.ts';
import { findJwts } from './jwt-tokens.ts';

describe('formFields', () => {
  it('reads what URLSearchParams writes', () => {
    const text = fc.string({ unit: 'grapheme' });
    const property = fc.property(fc.array(fc.tuple(text, text)), (fields) => {
      expect(formFields(new URLSearchParams(fields).toString())).toEqual(fields);
    });
    fc.assert(property, { seed: 1866 });
  });

  it('takes stray percent signs, bare names and other charsets', () => {
    expect(formFields('a=100%&b&c=caf%E9&d=x=y').flat()).toEqual(['a', '100%', 'b', '', 'c', 'café', 'd', 'x=y']);
    expect(formFields('q=%83e%83X%83g', 'shift_jis')).toEqual([['q', 'テスト']]);
  });
});

describe('GraphQL', () => {
  it('lays out a query that was sent on one line', () => {
    expect(
      layOutQuery('query Q($id:ID!,$n:[Int]=[1]){a:b(x:{y:"{ }"})@skip(if:$n){c ...F ...on T{d}}} fragment F on T{e}'),
    ).toBe(
      `query Q($id: ID!, $n: [Int] = [1]) {
  a: b(x: { y: "{ }" }) @skip(if: $n) {
    c
    ...F
    ... on T {
      d
    }
  }
}

fragment F on T {
  e
}`,
    );
  });

  it('reads batches and persisted queries, and keeps long numbers', () => {
    const batch =
      '[{"query":"{a}","variables":{"id":9007199254740993}},{"operationName":"B","extensions":{"persistedQuery":{}}}]';
    expect(operationsOf(batch, 'application/json')).toMatchObject([
      { variables: '{\n  "id": 9007199254740993\n}' },
      { name: 'B', query: undefined },
    ]);
  });

  it.each(['{"query":"red shoes"}', '{"query":{"match":1}}', '{"query":"{\\"a\\":1}"}', '"query"'])(
    'does not take %s for it',
    (text) => {
      expect(operationsOf(text, 'application/json')).toEqual([]);
    },
  );
});

describe('findJwts', () => {
  const encode = (text: string) => Buffer.from(text).toString('base64url');
  const token = `${encode('{"alg":"HS256"}')}.${encode('{"name":"Zoë","id":9007199254740993,"exp":1700000000}')}.c2ln`;

  it.each([`Bearer ${token}`, `{"t":"${token}"}`, `auth=Bearer%20${token}; again=${token}`])(
    'finds one in %s',
    (text) => {
      const claims = expect.stringContaining('"Zoë",\n  "id": 9007199254740993');
      expect(findJwts(text)).toMatchObject([{ token, algorithm: 'HS256', claims, expiresAt: 1_700_000_000_000 }]);
    },
  );

  it('passes over what only looks like one', () => {
    expect(
      findJwts(`eyewitnessreports.example.com ${encode('{"a":"not a header"}')}.e30.x ${'eyJ'.repeat(300_000)}`),
    ).toEqual([]);
  });
});

it('pads a short hex row, and shows only printable ASCII', () => {
  expect(hexRow(32, Uint8Array.of(0x41, 0, 0xff), 0x12345)).toEqual({
    offset: '00020',
    codes: '41 00 ff'.padEnd(48),
    text: 'A··',
  });
});
