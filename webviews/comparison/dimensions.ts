import type { Run } from '../../src/protocol/runs.ts';
import { formatNumber } from '../../src/protocol/views-format.ts';
import { metricColumns } from '../shared/run-columns.ts';

/** A param or a metric, as an axis that runs can be placed along. */
export interface Dimension {
  kind: 'params' | 'metrics';
  key: string;
  /** For each run, its number or its place in `categories`. NaN where it has no finite value. */
  values: number[];
  /** Set for a param that is not a number in every run. */
  categories?: string[];
}

const collator = new Intl.Collator(undefined, { numeric: true });

function paramDimension(key: string, runs: Run[]): Dimension {
  const texts = runs.map(({ params }) => (Object.hasOwn(params, key) ? params[key] : undefined));
  const present = texts.filter((text) => text !== undefined);
  if (present.every((text) => text.trim() !== '' && Number.isFinite(Number(text)))) {
    return { kind: 'params', key, values: texts.map(Number) };
  }
  const categories = [...new Set(present)].sort(collator.compare);
  const places = new Map<string | undefined, number>(categories.map((text, at) => [text, at]));
  return { kind: 'params', key, values: texts.map((text) => places.get(text) ?? NaN), categories };
}

function metricDimension(key: string, runs: Run[]): Dimension {
  const values = runs.map(({ metrics }) => metrics[key] ?? NaN);
  return { kind: 'metrics', key, values: values.map((v) => (Number.isFinite(v) ? v : NaN)) };
}

/** The params and then the metrics in which the runs differ. */
export function dimensionsOf(runs: Run[]): Dimension[] {
  const params = [...new Set(runs.flatMap((run) => Object.keys(run.params)))].sort();
  return [
    ...params.map((key) => paramDimension(key, runs)),
    ...metricColumns(runs).map((key) => metricDimension(key, runs)),
  ].filter(({ values }) => new Set(values.filter(Number.isFinite)).size > 1);
}

export function labelAt({ categories }: Dimension, value: number): string {
  return categories ? (categories[value] ?? '') : formatNumber(value);
}

export function extentOf({ values }: Dimension): { low: number; high: number } {
  const finite = values.filter(Number.isFinite);
  return { low: Math.min(...finite), high: Math.max(...finite) };
}
