import type { RefObject } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { clamp, HEAD_HEIGHT, trackFor } from './geometry.ts';

export interface Viewport {
  /** In the rows' own pixels, which the scroll bar only approximates in a very long table. */
  top: number;
  left: number;
  width: number;
  /** Of the part under the headings. */
  height: number;
  extent: number;
  scrollTo: (position: { top?: number; left?: number }) => void;
  onScroll: () => void;
  onWheel: (event: WheelEvent) => void;
}

/** Which part of the rows is in view of the element that scrolls. */
export function useViewport(scroller: RefObject<HTMLElement | null>, rows: number): Viewport {
  const [{ width, height }, setSize] = useState({ width: 0, height: 0 });
  const [, redraw] = useState({});
  // Several events can come between two draws, and each must start from where the last ended.
  const position = useRef({ top: 0, left: 0 }).current;
  const { extent, furthest, scale } = trackFor(rows, height);
  position.top = Math.min(position.top, furthest);

  useLayoutEffect(() => {
    const element = scroller.current;
    if (!element) return undefined;
    const observer = new ResizeObserver(() => {
      // A hidden view has no size, and is better left as it was.
      if (element.clientHeight === 0) return;
      const below = Math.max(0, element.clientHeight - HEAD_HEIGHT);
      setSize({ width: element.clientWidth, height: below });
    });
    observer.observe(element);
    return () => observer.disconnect();
  }, []);

  const scrollTo: Viewport['scrollTo'] = ({ top = position.top, left = position.left }) => {
    position.top = clamp(top, 0, furthest);
    scroller.current?.scrollTo(left, position.top / scale);
    position.left = scroller.current?.scrollLeft ?? 0;
    redraw({});
  };
  useLayoutEffect(() => scrollTo({}), [scale]);

  const onScroll = (): void => {
    const { scrollTop = 0, scrollLeft = 0 } = scroller.current ?? {};
    // The bar rounds to a pixel, so where it still agrees, the finer position stands.
    if (scale === 1 || Math.abs(scrollTop - position.top / scale) >= 1) {
      position.top = scrollTop >= extent - height - 1 ? furthest : scrollTop * scale;
    }
    position.left = scrollLeft;
    redraw({});
  };

  /** Left to the browser, one notch would pass over hundreds of rows. */
  const onWheel = (event: WheelEvent): void => {
    if (scale === 1 || event.shiftKey || event.ctrlKey) return;
    event.preventDefault();
    scrollTo({ top: position.top + event.deltaY, left: position.left + event.deltaX });
  };

  return { ...position, width, height, extent, scrollTo, onScroll, onWheel };
}
