/** The greatest height given to a list's element, as browsers cap it. A longer list scrolls at a scale. */
export const TALLEST = 5_000_000;

export interface Geometry {
  count: number;
  rowHeight: number;
  /** Of the area that shows rows. */
  height: number;
  /** How far the list is scrolled, in pixels of the whole list and not of the element. */
  top: number;
}

export const maxTop = ({ count, rowHeight, height }: Geometry): number => Math.max(0, count * rowHeight - height);

export const clampTop = (geometry: Geometry, top: number): number => Math.max(0, Math.min(maxTop(geometry), top));

export const contentHeight = ({ count, rowHeight }: Geometry): number => Math.min(TALLEST, count * rowHeight);

/** Pixels of list for each pixel of `scrollTop`. */
export function scaleOf(geometry: Geometry): number {
  return geometry.count * geometry.rowHeight <= TALLEST ? 1 : maxTop(geometry) / (TALLEST - geometry.height);
}

export const isAtBottom = (geometry: Geometry): boolean => geometry.top >= maxTop(geometry) - 1;

/** The positions on screen, and `margin` more on each side: from the first up to but not including the second. */
export function rowsOnScreen({ count, rowHeight, height, top }: Geometry, margin = 0): [number, number] {
  const to = Math.min(count, Math.ceil((top + height) / rowHeight) + margin);
  return [Math.min(to, Math.max(0, Math.floor(top / rowHeight) - margin)), to];
}

/** The nearest `top` at which a row is wholly on screen. */
export function topShowing({ rowHeight, height, top }: Geometry, index: number): number {
  return Math.min(index * rowHeight, Math.max(top, (index + 1) * rowHeight - height));
}
