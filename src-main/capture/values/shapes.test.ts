import { createHash } from 'node:crypto';
import { expect, it } from 'vitest';
import { isRandom } from './shapes.ts';

const digest = (seed: number) => createHash('sha256').update(String(seed)).digest();

it.each([
  ['hex', (bytes) => bytes.toString('hex', 0, 16)],
  ['base64', (bytes) => bytes.toString('base64url', 0, 18)],
  ['base36', (bytes) => BigInt(`0x${bytes.toString('hex', 0, 20)}`).toString(36)],
  ['prefixed', (bytes) => `sk_live_${bytes.toString('base64url', 0, 24)}`],
])('takes nearly all %s tokens for random', (_, spell) => {
  const missed = Array.from({ length: 1000 }, (_, seed) => spell(digest(seed))).filter((token) => !isRandom(token));
  expect(missed.length).toBeLessThan(15);
});

it.each([
  'ShoppingCartCheckoutCompletedV2',
  'PAYMENT_METHOD_NOT_SUPPORTED',
  'com.example.android.checkout',
  'text/html;charset=UTF-8',
  'x86_64-pc-linux-gnu',
  'America/Los_Angeles',
  'ann.smith1984@example.com',
  'jquery-3.7.1.min.js',
  '192.168.100.200:8080',
  '1773051072123456',
  'how-to-brew-coffee-in-2026',
])('does not take %s for random', (value) => {
  expect(isRandom(value)).toBe(false);
});
