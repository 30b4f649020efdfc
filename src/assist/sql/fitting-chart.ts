import { MedallionError } from '../../core/errors.ts';
import { drawingOf } from '../../lakehouse/charts/drawing.ts';
import type { Answer } from '../../protocol/assist.ts';
import type { ChartSettings, TextRows } from '../../protocol/charts.ts';
import { isNumeric } from '../../protocol/column-types.ts';

/** On one axis, a measure this many times larger would flatten the other. */
const MOST_SCALE_RATIO = 10;

/** The first way of drawing that these rows allow. */
export function fittingChart(result: TextRows): Pick<Answer, 'chart' | 'drawing'> {
  for (const chart of candidates(result)) {
    try {
      return { chart, drawing: drawingOf(result, chart) };
    } catch (error) {
      if (!(error instanceof MedallionError)) throw error;
    }
  }
  return { chart: { type: 'table' }, drawing: { type: 'table', ...result } };
}

function candidates({ columns, rows }: TextRows): ChartSettings[] {
  if (rows.length === 1) return [{ type: 'number' }];
  const measures = columns.flatMap((column, index) => {
    if (index === 0 || !isNumeric(column)) return [];
    const sizes = rows.map((row) => Math.abs(Number(row[index]))).filter(Number.isFinite);
    return { name: column.name, scale: Math.max(0, ...sizes) };
  });
  // The model is asked to put last the measure that answers the question.
  const main = measures.at(-1)?.scale ?? 0;
  const alike = measures.filter(
    ({ scale }) => Math.max(scale, main) <= MOST_SCALE_RATIO * Math.min(scale, main),
  );
  const chosen = alike.length < measures.length ? { y: alike.map(({ name }) => name) } : {};
  return [chosen, { ...chosen, type: 'scatter' }];
}
