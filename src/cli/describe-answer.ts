import type { Answer } from '../protocol/assist.ts';
import type { Drawing } from '../protocol/charts.ts';
import { counted } from '../protocol/views-format.ts';
import { figure, paragraphs, table } from './text.ts';

const MOST_BARS = 50;
const LONGEST_BAR = 40;

export function describeAnswer({ sql, columns, rows, drawing }: Answer): string {
  const names = columns.map(({ name }) => name);
  const cells = rows.map((row) => names.map((name) => row[name]));
  return paragraphs(
    sql.replaceAll('\t', '  ').replaceAll('\r\n', '\n'),
    table(names, cells),
    rows.length === 0 ? counted(0, 'row') : bars(drawing),
  );
}

/** A chart as text, where it has few enough points to read. */
function bars(drawing: Drawing | null): string | false {
  if (!drawing || !('series' in drawing) || drawing.type === 'scatter') return false;
  const points = drawing.series
    .flatMap(({ label, points }) => points.map((point) => ({ ...point, series: label })))
    .sort((a, b) => a.x - b.x);
  if (points.length > MOST_BARS) return false;
  const largest = Math.max(...points.map(({ y }) => Math.abs(y ?? 0))) || 1;
  const lines = points.map(({ label, series, y }) => {
    const bar = ((y ?? 0) < 0 ? '░' : '█').repeat(
      Math.round((LONGEST_BAR * Math.abs(y ?? 0)) / largest),
    );
    const name = drawing.series.length > 1 ? `${label} ${series}` : label;
    return [name, `${bar} ${figure(y ?? undefined)}`];
  });
  return table([drawing.x, drawing.y.join(', ')], lines);
}
