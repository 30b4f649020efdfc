import { MedallionError } from '../../core/errors.ts';
import type { ChartSettings, Drawing, TextRows } from '../../protocol/charts.ts';
import { isNumeric } from '../../protocol/column-types.ts';
import type { Column } from '../../protocol/tables.ts';
import { columnNamed } from '../columns.ts';
import { plotOf } from './plot.ts';

const refuse = (message: string): MedallionError => new MedallionError('usage', message);

/** Gives each column its part in a chart, choosing for whatever the settings leave out. */
export function drawingOf(result: TextRows, settings: ChartSettings): Drawing | null {
  const { columns, rows } = result;
  const named = (name: string): Column => columnNamed(name, columns, 'The result');
  const givenY = settings.y?.length ? settings.y.map(named) : undefined;
  const [givenX, givenSeries] = [settings.x, settings.series].map((name) =>
    name === undefined ? undefined : named(name),
  );
  if (rows.length === 0) return null;

  const unclaimed = columns.filter((it) => ![givenX, givenSeries, ...(givenY ?? [])].includes(it));
  const x = givenX ?? unclaimed[0];
  const others = unclaimed.filter((column) => column !== x);
  const y = givenY ?? others.filter(isNumeric);

  const hasAxes = givenX ?? givenSeries;
  const type = settings.type ?? (hasAxes ? undefined : typeWithoutAxes(result, x, y));
  if (type === 'table') return { type, ...result };
  if (type === 'number') {
    if (rows.length === 1) return { type, ...only(givenY ?? columns, result) };
    throw refuse('A number needs a query that gives one row. Aggregate it, or add LIMIT 1.');
  }

  if (!x || y.length === 0) {
    throw refuse('This chart needs one column for x, and a numeric one for y. Select both.');
  }
  const wrong = y.find((column) => !isNumeric(column));
  if (wrong) throw refuse(`y must be numeric, and ${wrong.name} is ${wrong.type}. Choose another.`);
  const series = givenSeries ?? defaultSeries(result, x, others);
  return plotOf(result, { type, x, y, series });
}

function typeWithoutAxes(
  { columns, rows }: TextRows,
  x: Column | undefined,
  y: Column[],
): 'number' | 'table' | undefined {
  if (rows.length === 1 && (columns.length === 1 || columns.every(isNumeric))) return 'number';
  return x && y.length > 0 ? undefined : 'table';
}

/** Where x repeats and one column of labels is left over, that is what tells the rows apart. */
function defaultSeries(result: TextRows, x: Column, others: Column[]): Column | undefined {
  const xs = new Set(only([x], result).rows.flat());
  const labels = others.filter((column) => !isNumeric(column));
  return xs.size < result.rows.length && labels.length === 1 ? labels[0] : undefined;
}

function only(wanted: Column[], { columns, rows }: TextRows): TextRows {
  const places = wanted.map((column) => columns.indexOf(column));
  return { columns: wanted, rows: rows.map((row) => places.map((place) => row[place] ?? null)) };
}
