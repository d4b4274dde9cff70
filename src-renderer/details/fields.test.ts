import { expect, it } from 'vitest';
import { cookiesSent, cookiesSet, fieldsOf, serverTimings } from './head-fields.ts';
import { describeMissing } from './missing-body.ts';
import { bytesFromHex } from './payload.ts';

it('reads cookies across fields, with = in values and with no name', () => {
  const sent = cookiesSent([
    ['Cookie', 'a=1; b=x==;'],
    ['cookie', 'bare'],
  ]);
  expect(sent.flat()).toEqual(['a', '1', 'b', 'x==', '', 'bare']);
  expect(cookiesSet([['Set-Cookie', 's=1; Expires=Wed, 21 Oct 2026 07:28:00 GMT;Secure']])).toEqual([
    ['s', '1', 'Expires=Wed, 21 Oct 2026 07:28:00 GMT · Secure'],
  ]);
});

it('reads Server-Timing, with commas inside quotes', () => {
  expect(serverTimings([['Server-Timing', 'db;desc="Read, write";dur=9.5, miss']])).toEqual([
    { name: 'Read, write', duration: 9.5 },
    { name: 'miss', duration: undefined },
  ]);
});

it('names a gRPC status', () => {
  expect(fieldsOf([['grpc-status', '16']])).toEqual([['grpc-status', '16', 'UNAUTHENTICATED']]);
});

it('says why a body is not whole', () => {
  expect(describeMissing({ size: 4096, stored: 1024, missing: 'cap' })).toMatch(/first 1.00 kB of 4.00 kB.*limit/);
  expect(describeMissing({ size: 10, stored: 0, missing: 'dropped' })).toMatch(/None of its 10 B.*disk/);
  expect(describeMissing({ size: 10, stored: 0, missing: 'absent' })).toMatch(/did not include the body \(10 B\)/);
  expect(describeMissing({ size: 10, stored: 10 })).toBeUndefined();
});

it('reads typed hex, and refuses anything else', () => {
  for (const typed of ['08 96\nFF', '0x08, 0x96,0xff', '08:96:ff', '\\x08\\x96\\xff'])
    expect([...bytesFromHex(typed)]).toEqual([8, 0x96, 0xff]);
  for (const bad of ['abc', 'zz', '0x8, 0x9']) expect(() => bytesFromHex(bad)).toThrow(/pairs of hex digits/);
});
