export const ROW_HEIGHT = 24;
export const HEAD_HEIGHT = 44;

/** Browsers stop at about 33 million device pixels, which this stays under at any usual zoom. */
const TALLEST_ELEMENT = 4_000_000;

/** From `start` up to but not including `end`. */
export interface Range {
  start: number;
  end: number;
}

export const clamp = (value: number, least: number, most: number): number =>
  Math.max(least, Math.min(value, most));

/** How the scroll bar stands for the rows, when `height` pixels of them are in view. */
export interface Track {
  /** The height of the element that scrolls. */
  extent: number;
  /** How far down the rows can move, in their own pixels. */
  furthest: number;
  /** The rows' pixels for each of the scroll bar's. It is 1 until they outgrow an element. */
  scale: number;
}

export function trackFor(rows: number, height: number): Track {
  const extent = Math.min(rows * ROW_HEIGHT, TALLEST_ELEMENT);
  const furthest = Math.max(0, rows * ROW_HEIGHT - height);
  return { extent, furthest, scale: extent > height ? furthest / (extent - height) : 1 };
}

export function rowsInView(top: number, height: number, rows: number): Range {
  const end = Math.min(rows, Math.ceil((top + height) / ROW_HEIGHT));
  return { start: Math.min(end, Math.floor(top / ROW_HEIGHT)), end };
}

/** Where each column starts, and lastly where the last one ends. */
export function edgesOf(widths: number[]): number[] {
  let edge = 0;
  return [0, ...widths.map((width) => (edge += width))];
}

export function columnsInView(left: number, width: number, edges: number[]): Range {
  const last = edges.length - 2;
  const at = (x: number): number =>
    clamp(
      edges.findLastIndex((edge) => edge <= x),
      0,
      last,
    );
  return { start: at(left), end: at(left + width) + 1 };
}

/** The least change to a scroll position that brings a span into view, its start above all. */
export function revealing(position: number, size: number, { start, end }: Range): number {
  return Math.min(start, Math.max(position, end - size));
}
