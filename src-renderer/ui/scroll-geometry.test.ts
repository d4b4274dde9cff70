import fc from 'fast-check';
import { expect, test } from 'vitest';
import { contentHeight, isAtBottom, maxTop, rowsOnScreen, scaleOf, TALLEST, topShowing } from './scroll-geometry.ts';

const geometries = fc.record({
  count: fc.integer({ min: 1, max: 20_000_000 }),
  rowHeight: fc.constantFrom(22, 28),
  height: fc.integer({ min: 30, max: 2000 }),
  top: fc.constant(0),
});

test('the end of the scrollbar shows the last row, however long the list', () => {
  fc.assert(
    fc.property(geometries, (geometry) => {
      const top = Math.max(0, contentHeight(geometry) - geometry.height) * scaleOf(geometry);
      expect(contentHeight(geometry)).toBeLessThanOrEqual(TALLEST);
      expect(top).toBeCloseTo(maxTop(geometry), 3);
      expect(isAtBottom({ ...geometry, top })).toBe(true);
      expect(rowsOnScreen({ ...geometry, top })[1]).toBe(geometry.count);
    }),
    { seed: 1 },
  );
});

test('any row can be brought on screen, and one that is there does not move', () => {
  fc.assert(
    fc.property(geometries, fc.nat(), (geometry, pick) => {
      const index = pick % geometry.count;
      const moved = { ...geometry, top: topShowing(geometry, index) };
      const [from, to] = rowsOnScreen(moved);
      expect(index).toBeGreaterThanOrEqual(from);
      expect(index).toBeLessThan(to);
      expect(topShowing(moved, index)).toBe(moved.top);
    }),
    { seed: 1 },
  );
});
