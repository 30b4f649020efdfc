import { MedallionError } from '../../core/errors.ts';
import type { Plot, PlotPoint, TextRows } from '../../protocol/charts.ts';
import { isNumeric } from '../../protocol/column-types.ts';
import type { Column } from '../../protocol/tables.ts';

const MOST_SERIES = 24;

type Row = TextRows['rows'][number];

interface Roles {
  type: Plot['type'] | undefined;
  x: Column;
  y: Column[];
  series: Column | undefined;
}

export function plotOf({ columns, rows }: TextRows, roles: Roles): Plot {
  const { x, y, series } = roles;
  const cell = (row: Row, column: Column): string | null => row[columns.indexOf(column)] ?? null;
  const groups = [...Map.groupBy(rows, (row) => (series ? cell(row, series) : null))];
  if (groups.length * y.length > MOST_SERIES) {
    throw new MedallionError(
      'usage',
      `This would draw ${groups.length * y.length} series, and up to ${MOST_SERIES} can be told ` +
        `apart. ${series ? `Keep fewer values of ${series.name}.` : 'Name the columns for y.'}`,
    );
  }

  const repeats = groups.some(
    ([, group]) => new Set(group.map((row) => cell(row, x))).size < group.length,
  );
  const type = roles.type ?? defaultType(x, repeats);
  // Bars on top of each other would show one row's value as if it were the only one.
  if (repeats && type !== 'scatter') {
    throw new MedallionError(
      'usage',
      `Several rows have the same ${x.name}, and a ${type} chart can show only one. ` +
        'Group the query by it, or name a series that tells them apart.',
    );
  }

  const axis = type === 'bar' ? 'category' : axisFor(x);
  const categories = axis === 'category' ? [...new Set(rows.map((row) => cell(row, x)))] : [];
  const places = new Map(categories.map((category, place) => [category, place]));
  const pointsOf = (group: Row[], measure: Column): PlotPoint[] =>
    group
      .flatMap((row) => {
        const text = cell(row, x);
        const place = axis === 'time' ? timeOf(text) : (places.get(text) ?? numberOf(text));
        return place === null
          ? []
          : { x: place, y: numberOf(cell(row, measure)), label: told(text) };
      })
      .sort((a, b) => a.x - b.x);

  return {
    type,
    x: x.name,
    y: y.map(({ name }) => name),
    axis,
    categories: categories.map(told),
    series: groups.flatMap(([value, group]) =>
      y.map((measure) => ({
        label: [
          ...(series ? [told(value)] : []),
          ...(series && y.length === 1 ? [] : [measure.name]),
        ].join(' · '),
        points: pointsOf(group, measure),
      })),
    ),
  };
}

const told = (text: string | null): string => text ?? '(null)';

function axisFor(column: Column): Plot['axis'] {
  if (isNumeric(column)) return 'number';
  return /^(DATE|TIMESTAMP[A-Z_ ]*)$/.test(column.type) ? 'time' : 'category';
}

function defaultType(x: Column, repeats: boolean): Plot['type'] {
  const axis = axisFor(x);
  if (axis === 'category') return 'bar';
  const inSteps = axis === 'time' || x.type.includes('INT');
  return inSteps && !repeats ? 'line' : 'scatter';
}

const finite = (value: number): number | null => (Number.isFinite(value) ? value : null);

const numberOf = (text: string | null): number | null => finite(Number(text ?? NaN));

/** Sessions run in UTC, so the only zone that DuckDB writes is "+00". */
function timeOf(text: string | null): number | null {
  const [day, time = '00:00'] = (text ?? '').replace(/\+00$/, '').split(' ');
  return finite(Date.parse(`${day}T${time}Z`));
}
