import { formatNumber, withMark } from '../../protocol/views-format.ts';
import {
  dots,
  element,
  extent,
  faults,
  picture,
  scale,
  shade,
  stroke,
  type Palette,
  type Point,
  type Span,
} from './svg.ts';

export type Role = 'this' | 'previous' | 'best';

export interface Trace {
  role: Role;
  points: Point[];
}

/** VS Code gives a hover about 250 by 500 pixels before it scrolls. */
const [WIDTH, HEIGHT] = [440, 118];
const MARGIN = { top: 8, right: 10, bottom: 18 };
const FONT = { 'font-family': 'system-ui, sans-serif', 'font-size': 10 };
const DIGIT_WIDTH = 6;
const MOST_DOTTED = 30;

/** The lines differ in more than colour. */
function styleOf(
  role: Role,
  palette: Palette,
): { stroke: string } & Record<string, string | number> {
  if (role === 'this') return { stroke: palette.line, 'stroke-width': 1.8 };
  if (role === 'best') return { stroke: palette.best, 'stroke-width': 1.2 };
  return { stroke: palette.muted, 'stroke-width': 1.2, 'stroke-dasharray': '3 3' };
}

/** Round numbers within a span: about `count` of them, and never a step under `least`. */
export function ticks([low, high]: Span, count: number, least = 0): number[] {
  const rough = Math.max(high / count - low / count, least);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((it) => it * power * 1.3 >= rough) ?? 10);
  const first = Math.ceil(low / step);
  const found = Array.from({ length: 2 * count }, (_, index) => (first + index) * step);
  const within = [...new Set(found)].filter((tick) => tick >= low && tick <= high);
  return within.length > 0 ? within : [low];
}

/** With as many digits as it takes to tell them apart. */
function labelsOf(values: number[]): string[] {
  const labels = values.map(formatNumber);
  if (new Set(labels).size === labels.length) return labels;
  return values.map((value) => withMark(String(Number(value.toPrecision(12)))));
}

export function swatchSvg(role: Role, palette: Palette): string {
  return picture(20, 8, [element('path', { d: 'M0,4H20', ...styleOf(role, palette) })]);
}

/** The first trace is drawn on top. `unit` names what runs along the bottom. */
export function chartSvg(traces: Trace[], unit: string, palette: Palette): string {
  const all = traces.flatMap(({ points }) => points);
  const [steps, values] = [
    extent(all.map(({ step }) => step)),
    extent(all.map(({ value }) => value)),
  ];
  const levels = ticks(values, 4);
  const labels = labelsOf(levels);
  const left = 10 + DIGIT_WIDTH * Math.max(unit.length, ...labels.map(({ length }) => length));
  const [right, floor] = [WIDTH - MARGIN.right, HEIGHT - MARGIN.bottom];
  const frame = { x: scale(steps, [left + 4, right]), y: scale(values, [floor - 4, MARGIN.top]) };
  const label = (text: string, x: number, y: number, anchor: string): string =>
    element('text', { x, y, ...FONT, 'text-anchor': anchor, fill: palette.muted }, text);
  const rule = (y: number): string =>
    element('path', { d: `M${left},${Math.round(y) + 0.5}H${right}`, stroke: palette.grid });

  const axes = [
    ...levels.map(
      (it, i) => rule(frame.y(it)) + label(labels[i] ?? '', left - 6, frame.y(it) + 3.5, 'end'),
    ),
    ...ticks(steps, 5, 1).map((step) => {
      const x = frame.x(step);
      return label(formatNumber(step), x, HEIGHT - 4, x > right - 15 ? 'end' : 'middle');
    }),
    label(unit, left - 6, HEIGHT - 4, 'end'),
  ];
  const lines = traces.toReversed().map(({ role, points }) => {
    const style = styleOf(role, palette);
    const isThis = role === 'this';
    return [
      isThis ? shade(points, frame, floor, style.stroke) : '',
      stroke(points, frame, style),
      isThis && points.length <= MOST_DOTTED ? dots(points, frame, 2, style.stroke) : '',
      isThis ? faults(points, frame, [floor - 8, floor], palette.fault) : '',
      dots(points.slice(-1), frame, 3, style.stroke),
    ].join('');
  });
  return picture(WIDTH, HEIGHT, [...axes, ...lines]);
}
