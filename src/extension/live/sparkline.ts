import { formatNumber } from '../../protocol/views-format.ts';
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
import { shorten, xmlText } from './text.ts';

export interface Spark {
  label: string;
  value: number;
  points: Point[];
  /** The points are the last values of successive runs, because this run logged only one. */
  acrossRuns: boolean;
  state: 'running' | 'ended' | 'stale';
  /** The run won its training. */
  starred: boolean;
}

export interface Look {
  palette: Palette;
  fontFamily: string;
  fontSize: number;
}

/** In units of the editor's font size. */
const SIZES = { text: 0.92, height: 1.3, descent: 0.3, plot: 5.5, run: 0.7, space: 0.5, gap: 1.4 };
/** The advance of nearly every monospaced font. */
const LETTER = 0.605;
const WIDE =
  /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}\p{Extended_Pictographic}]/gu;

/** How far the picture must hang below the line's baseline for its own text to stand on it. */
export const descentOf = ({ fontSize }: Look): number => Math.round(SIZES.descent * fontSize);

function plot(spark: Spark, across: Span, height: number, palette: Palette): string {
  const { points, acrossRuns, state } = spark;
  const colour = { running: palette.live, ended: palette.line, stale: palette.muted }[state];
  const frame = {
    x: scale(extent(points.map(({ step }) => step)), across),
    y: scale(extent(points.map(({ value }) => value)), [height - 3, 3]),
  };
  const line = { stroke: colour, 'stroke-width': acrossRuns ? 0.8 : 1.3 };
  return [
    acrossRuns ? dots(points, frame, 1.5, colour) : shade(points, frame, height - 1, colour),
    stroke(points, frame, line),
    faults(points, frame, [height - 6, height - 1], palette.fault),
    dots(points.slice(-1), frame, 2.4, colour),
  ].join('');
}

/** One picture for a whole line, since VS Code does not keep several in order. */
export function sparklineSvg(sparks: Spark[], note: string, look: Look): string {
  const { palette, fontFamily, fontSize } = look;
  const height = Math.round(SIZES.height * fontSize);
  const size = SIZES.text * fontSize;
  const font = {
    y: height - descentOf(look),
    'font-family': `${fontFamily}, monospace`,
    'font-size': size,
  };
  const parts: string[] = [];
  let x = 3;
  function write(text: string, fill: string, after: number): void {
    const letters = Array.from(text.replaceAll(WIDE, '  ')).length;
    parts.push(element('text', { x, ...font, fill }, xmlText(text)));
    x += letters * LETTER * size + after * fontSize;
  }

  for (const spark of sparks) {
    const { label, value, points, acrossRuns, state, starred } = spark;
    const width =
      fontSize * Math.min(SIZES.plot, acrossRuns ? SIZES.run * (points.length - 1) : Infinity);
    parts.push(plot(spark, [x, x + width], height, palette));
    x += width + 2 + SIZES.space * fontSize;
    if (label) write(shorten(label), palette.muted, SIZES.space);
    const ink = state === 'stale' ? palette.muted : palette.text;
    write(
      formatNumber(value),
      Number.isFinite(value) ? ink : palette.fault,
      starred ? SIZES.space : SIZES.gap,
    );
    if (starred) write('★', state === 'stale' ? palette.muted : palette.best, SIZES.gap);
  }
  if (note) write(note, palette.muted, SIZES.space);
  return picture(Math.ceil(x), height, parts);
}
