import { expect, test } from 'vitest';
import { formatBytes, formatCount, formatDateTime, formatDuration, formatTime } from './quantities.ts';

test.each([
  [0, '0 B'],
  [999, '999 B'],
  [1536, '1.50 kB'],
  [1024 * 1024 - 1, '1.00 MB'],
  [30 * 1024 * 1024, '30.0 MB'],
  [5 * 1024 ** 4, '5.00 TB'],
])('%d bytes read as %s', (bytes, text) => expect(formatBytes(bytes)).toBe(text));

test.each([
  [0, '0 ms'],
  [0.01, '<0.1 ms'],
  [0.44, '0.4 ms'],
  [9.99, '10 ms'],
  [999.6, '1.00 s'],
  [59_990, '1 min 0 s'],
  [125_000, '2 min 5 s'],
  [7_199_000, '2 h 0 min'],
  [-38, '-38 ms'],
])('%d ms read as %s', (ms, text) => expect(formatDuration(ms)).toBe(text));

test('counts are grouped, and their nouns agree', () => {
  expect(formatCount(1204)).toBe('1,204');
  expect(formatCount(1, 'exchange')).toBe('1 exchange');
  expect(formatCount(0, 'match', 'matches')).toBe('0 matches');
});

test('times are local and padded', () => {
  const at = new Date(2026, 2, 9, 4, 3, 7, 41).getTime();
  expect(formatTime(at)).toBe('04:03:07.041');
  expect(formatDateTime(at)).toBe('2026-03-09 04:03');
});
