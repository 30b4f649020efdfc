import type { LiveCurve } from '../../protocol/live.ts';
import { xmlText } from './text.ts';

export type Point = LiveCurve['points'][number];

/** A picture cannot read the theme's colours, so each kind of theme has its own. */
export interface Palette {
  text: string;
  muted: string;
  grid: string;
  line: string;
  live: string;
  best: string;
  fault: string;
}

// prettier-ignore
export const PALETTES = {
  light: { text: '#3b3b3b', muted: '#6e7681', grid: '#e1e4e8', line: '#0969da', live: '#1a7f37', best: '#a87b00', fault: '#cf222e' },
  dark: { text: '#cccccc', muted: '#8b949e', grid: '#3a3d41', line: '#4daafc', live: '#56d364', best: '#e5b93c', fault: '#f85149' },
  contrastLight: { text: '#000000', muted: '#3d3d3d', grid: '#8c8c8c', line: '#0f4a85', live: '#0a5a1e', best: '#6b4e00', fault: '#b5200d' },
  contrastDark: { text: '#ffffff', muted: '#d0d0d0', grid: '#757575', line: '#6fc3df', live: '#7ee787', best: '#ffd700', fault: '#ff8f87' },
} satisfies Record<string, Palette>;

/** `content` is markup, so users' text goes through `xmlText` first. So do attributes. */
export function element(
  name: string,
  attributes: Record<string, string | number>,
  content = '',
): string {
  const written = Object.entries(attributes).map(
    ([key, value]) => ` ${key}="${typeof value === 'number' ? round(value) : xmlText(value)}"`,
  );
  return `<${name}${written.join('')}>${content}</${name}>`;
}

export function picture(width: number, height: number, parts: string[]): string {
  return element('svg', { xmlns: 'http://www.w3.org/2000/svg', width, height }, parts.join(''));
}

export const dataUri = (svg: string): string =>
  `data:image/svg+xml;base64,${Buffer.from(svg).toString('base64')}`;

const round = (value: number): number => Math.round(value * 10) / 10;

export type Span = [from: number, to: number];

/** Of the finite numbers. */
export function extent(numbers: number[]): Span {
  const finite = numbers.filter(Number.isFinite);
  return finite.length > 0 ? [Math.min(...finite), Math.max(...finite)] : [0, 0];
}

/** A span with no width maps to the middle. Halving first keeps the widest span finite. */
export function scale([low, high]: Span, [start, end]: Span): (value: number) => number {
  const width = high / 2 - low / 2;
  return (value) => start + (end - start) * (width > 0 ? (value / 2 - low / 2) / width : 0.5);
}

export interface Frame {
  x: (step: number) => number;
  y: (value: number) => number;
}

/** The stretches of a curve between its NaNs and infinities, as lists of `x,y`. */
function stretches(points: Point[], { x, y }: Frame): [number, number][][] {
  const found: [number, number][][] = [[]];
  for (const { step, value } of points) {
    if (Number.isFinite(value)) found.at(-1)?.push([round(x(step)), round(y(value))]);
    else found.push([]);
  }
  return found.filter((stretch) => stretch.length > 0);
}

export function stroke(
  points: Point[],
  frame: Frame,
  style: Record<string, string | number>,
): string {
  // A line of no length still has its round ends, so a point on its own shows.
  const d = stretches(points, frame).map((stretch) => `M${stretch.join(' ')}h0`);
  const ends = { 'stroke-linecap': 'round', 'stroke-linejoin': 'round' };
  return element('path', { d: d.join(''), fill: 'none', ...ends, ...style });
}

export function shade(points: Point[], frame: Frame, floor: number, fill: string): string {
  const d = stretches(points, frame).map((it) => `M${it.join(' ')}V${floor}H${it[0]?.[0] ?? 0}z`);
  return element('path', { d: d.join(''), fill, 'fill-opacity': '0.14' });
}

export function dots(points: Point[], { x, y }: Frame, r: number, fill: string): string {
  return points
    .filter(({ value }) => Number.isFinite(value))
    .map(({ step, value }) => element('circle', { cx: x(step), cy: y(value), r, fill }))
    .join('');
}

/** A mark at each step whose value is NaN or infinite. */
export function faults(points: Point[], { x }: Frame, [top, bottom]: Span, colour: string): string {
  const places = points
    .filter(({ value }) => !Number.isFinite(value))
    .map(({ step }) => round(x(step)));
  const d = [...new Set(places)].map((place) => `M${place},${top}V${bottom}`).join('');
  return d && element('path', { d, stroke: colour, 'stroke-width': 1.5 });
}
