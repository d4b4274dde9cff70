import { type RefObject, useEffect, useLayoutEffect, useRef, useState } from 'react';
import { resizeList, scrollList, useList } from './list-state.ts';
import { type Geometry, scaleOf } from './scroll-geometry.ts';

export const HEADER_HEIGHT = 25;

/** Zoom rounds `scrollTop`, so the end is not always hit exactly. */
const isAtEnd = ({ scrollTop, scrollHeight, clientHeight }: Element) => scrollTop >= scrollHeight - clientHeight - 1.5;

/** Ties an element's scrollbar and size to the list's geometry. Gives the width that is left for columns. */
export function useScroller(ref: RefObject<HTMLElement | null>, geometry: Geometry, rowHeight: number): number {
  const [width, setWidth] = useState(0);
  /** The `scrollTop` that agrees with the list. Any other came from the user. */
  const agreed = useRef(0);

  useLayoutEffect(() => {
    const element = ref.current;
    if (!element) return;
    const measure = () => {
      setWidth(element.clientWidth);
      resizeList(Math.max(rowHeight, element.clientHeight - HEADER_HEIGHT), rowHeight);
    };
    const observer = new ResizeObserver(measure);
    observer.observe(element);
    measure();
    return () => observer.disconnect();
  }, [ref, rowHeight]);

  const scrollTop = geometry.top / scaleOf(geometry);
  // biome-ignore lint/correctness/useExhaustiveDependencies: a new count or height changes how far the element can scroll.
  useLayoutEffect(() => {
    const element = ref.current;
    if (!element) return;
    const actual = element.scrollTop;
    // The user has scrolled up, and its event is still to come. Following now would undo that.
    if (actual < agreed.current - 2 && !isAtEnd(element)) return;
    if (Math.abs(actual - scrollTop) >= 1) element.scrollTop = scrollTop;
    agreed.current = element.scrollTop;
  }, [ref, scrollTop, geometry.count, geometry.height]);

  useEffect(() => {
    const element = ref.current;
    if (!element) return;
    const onScroll = () => {
      if (element.scrollTop === agreed.current) return;
      agreed.current = element.scrollTop;
      scrollList(isAtEnd(element) ? Infinity : element.scrollTop * scaleOf(useList.getState()));
    };
    element.addEventListener('scroll', onScroll);
    return () => element.removeEventListener('scroll', onScroll);
  }, [ref]);

  // At a scale the browser's own wheel would skip rows.
  const scaled = scaleOf(geometry) > 1;
  useEffect(() => {
    const element = ref.current;
    if (!element || !scaled) return;
    const onWheel = (event: WheelEvent) => {
      if (event.ctrlKey || event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY)) return;
      event.preventDefault();
      const list = useList.getState();
      scrollList(list.top + event.deltaY * ([1, list.rowHeight, list.height][event.deltaMode] ?? 1));
    };
    element.addEventListener('wheel', onWheel, { passive: false });
    return () => element.removeEventListener('wheel', onWheel);
  }, [ref, scaled]);

  return width;
}
