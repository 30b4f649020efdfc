import { edgesBelow, groupRows, quantileEdges } from '../../learn/groups.ts';
import { predictedClass } from '../../learn/metrics/classification.ts';
import { pick, thinned } from '../../learn/row-batches.ts';
import type { ColumnSegments, Segment } from '../../protocol/explanations.ts';
import type { Column } from '../../protocol/tables.ts';
import type { ModelTask } from '../../protocol/training.ts';
import { kindOf } from '../column-kinds.ts';
import type { Dataset } from '../data/dataset.ts';
import { sharedIndices } from '../data/sample.ts';
import type { FeatureEncoding } from '../encoding.ts';

/** Targets, and a model's values or probabilities for the same rows. */
export interface Outcome {
  actual: Float64Array;
  predicted: Float64Array;
  /** Of a binary model, if it is not 0.5. */
  threshold?: number;
}

const MOST_SEGMENTS = 12;
const RANGES = 6;
const MOST_ROWS = 10_000;

function shown(value: number, column: Column): string {
  const kind = kindOf(column);
  if (kind === 'boolean') return String(value === 1);
  if (kind === 'number') return String(Number.isInteger(value) ? value : +value.toPrecision(6));
  const time = new Date(value * 1000).toJSON() as string | null;
  return time?.slice(0, kind === 'date' ? 10 : 16).replace('T', ' ') ?? String(value);
}

/** The indices of each segment's rows, with its label. Missing values come last. */
function segmentsOf(values: Float64Array, encoding: FeatureEncoding, column: Column) {
  const sorted = (groupOf: (value: number) => number) =>
    [...groupRows(values, groupOf)].sort((a, b) => a[0] - b[0]);
  if (encoding.part === 'category') {
    const named = encoding.categories.slice(0, MOST_SEGMENTS);
    const groups = sorted((code) => (code < named.length ? code : named.length));
    return groups.map(([code, rows]) => ({ label: named[code] ?? '(other or missing)', rows }));
  }

  const distinct = new Set(values);
  const edges =
    distinct.size <= MOST_SEGMENTS
      ? [...distinct].filter(Number.isFinite).sort((a, b) => a - b)
      : quantileEdges(values, RANGES);
  const groups = sorted((value) => (Number.isNaN(value) ? Infinity : edgesBelow(edges, value)));
  return groups.map(([group, rows]) => {
    if (group === Infinity) return { label: '(missing)', rows };
    const end = (choose: (a: number, b: number) => number): string =>
      shown(
        rows.map((row) => values[row]!).reduce((a, b) => choose(a, b)),
        column,
      );
    const [from, to] = [end(Math.min), end(Math.max)];
    return { label: from === to ? from : `${from} to ${to}`, rows };
  });
}

function summarise(task: ModelTask, { actual, predicted, threshold }: Outcome, rows: number[]) {
  const width = predicted.length / actual.length;
  const mean = (of: (row: number) => number): number =>
    rows.reduce((sum, row) => sum + of(row), 0) / rows.length;
  const error = mean((row) =>
    task === 'regression'
      ? Math.abs(actual[row]! - predicted[row]!)
      : Number(actual[row] !== predictedClass(predicted, row, width, threshold)),
  );
  if (task === 'multiclass') return { error };
  return { error, actual: mean((row) => actual[row]!), predicted: mean((row) => predicted[row]!) };
}

/** On a large table, only a sample of the test rows takes part. */
export function errorBySegment(
  { sample, testRows, encoding, inputs, target }: Dataset,
  { actual, predicted, threshold }: Outcome,
  columns: string[],
): ColumnSegments[] {
  const inSample = thinned(sharedIndices(sample.rows, testRows), MOST_ROWS);
  const inTest = thinned(sharedIndices(testRows, sample.rows), MOST_ROWS);
  const width = predicted.length / actual.length;
  const outcome = {
    actual: pick(actual, inTest),
    predicted: pick(predicted, inTest, width),
    threshold,
  };
  return columns.map((column) => {
    const feature = encoding.findIndex((each) => each.column === column);
    const values = pick(sample.batch.columns[feature]!, inSample);
    const input = inputs.find(({ name }) => name === column)!;
    const segments = segmentsOf(values, encoding[feature]!, input).map(
      ({ label, rows }): Segment => ({
        label,
        rows: rows.length,
        ...summarise(target.task, outcome, rows),
      }),
    );
    return { column, segments };
  });
}
