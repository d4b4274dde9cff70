import { type RefObject, useEffect, useEffectEvent, useLayoutEffect, useRef } from 'react';
import { type Geometry, scaleOf } from './scroll-geometry.ts';

interface ScrollListeners {
  onResize(element: HTMLElement): void;
  /** `top` is in pixels of the whole list, and is `Infinity` at its end. */
  onScroll(top: number): void;
}

/** Zoom rounds `scrollTop`, so the end is not always hit exactly. */
const isAtEnd = ({ scrollTop, scrollHeight, clientHeight }: Element) => scrollTop >= scrollHeight - clientHeight - 1.5;

/** Keeps an element's scrollbar in step with a virtual list's geometry, and reports the user's scrolling and resizing. */
export function useScroller(ref: RefObject<HTMLElement | null>, geometry: Geometry, listeners: ScrollListeners): void {
  /** The `scrollTop` that agrees with the list. Any other came from the user. */
  const agreed = useRef(0);
  const { count, height, rowHeight, top } = geometry;
  const scale = scaleOf(geometry);

  const measure = useEffectEvent(() => ref.current && listeners.onResize(ref.current));
  // biome-ignore lint/correctness/useExhaustiveDependencies: a new row height is reported as a resize.
  useLayoutEffect(() => {
    const observer = new ResizeObserver(() => measure());
    if (ref.current) observer.observe(ref.current);
    measure();
    return () => observer.disconnect();
  }, [ref, rowHeight]);

  // biome-ignore lint/correctness/useExhaustiveDependencies: a new count or height changes how far the element can scroll.
  useLayoutEffect(() => {
    const element = ref.current;
    // The user has scrolled up, and its event is still to come. Following now would undo that.
    if (!element || (element.scrollTop < agreed.current - 2 && !isAtEnd(element))) return;
    // This position came from the element, which may be further along a smooth scroll by now. Setting it would end that.
    if (Math.abs(agreed.current - top / scale) < 1) return;
    if (Math.abs(element.scrollTop - top / scale) >= 1) element.scrollTop = top / scale;
    agreed.current = element.scrollTop;
  }, [ref, top, scale, count, height]);

  const onScroll = useEffectEvent((element: Element) => {
    if (element.scrollTop === agreed.current) return;
    agreed.current = element.scrollTop;
    listeners.onScroll(isAtEnd(element) ? Infinity : element.scrollTop * scale);
  });
  const onWheel = useEffectEvent((event: WheelEvent) => {
    if (event.ctrlKey || event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) return;
    event.preventDefault();
    listeners.onScroll(top + event.deltaY * ([1, rowHeight, height][event.deltaMode] ?? 1));
  });
  const scaled = scale > 1;
  useEffect(() => {
    const element = ref.current;
    const stop = new AbortController();
    element?.addEventListener('scroll', () => onScroll(element), { signal: stop.signal });
    // At a scale the browser's own wheel would skip rows.
    if (scaled) element?.addEventListener('wheel', (event) => onWheel(event), { passive: false, signal: stop.signal });
    return () => stop.abort();
  }, [ref, scaled]);
}
