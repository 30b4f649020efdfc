import { type Match, type RankedColumn, rankColumn, type Region } from '../../learn/leakage.ts';
import { evenlySpaced, pick, pickRows } from '../../learn/row-batches.ts';
import type { Finding } from '../../protocol/findings.ts';
import type { Dataset } from '../data/dataset.ts';
import type { FeatureEncoding } from '../encoding.ts';
import { classCounts } from './evidence.ts';
import { brief, listed, quoted } from './phrases.ts';
import { dealFolds, type Table } from './probe.ts';
import type { GroupedRows } from './repeats.ts';

const ROWS = { usual: 10_000, most: 50_000 };
const MAX_CELLS = 2_000_000;
/** More rows than usual are taken until the rarest class has so many. */
const RARE_CLASS_ROWS = 200;
const MAX_VALUES_SHOWN = 3;

export interface Input extends RankedColumn {
  name: string;
  encoding: FeatureEncoding;
  isBoolean: boolean;
}

/** The rows in which leaks are looked for. */
export interface LeakSample extends Table {
  inputs: Input[];
  folds: Uint8Array;
}

/** One answer to the question of a row's class: "Charged Off", or anything but "Fully Paid". */
export interface Outcome {
  text: string;
  label: number;
  /** True for "anything but". */
  negated: boolean;
  /** 1 for each row of the sample that has this outcome, and 0 for the others. */
  flags: Float64Array;
  rows: number;
}

/** What the columns say about one outcome. */
export interface Reading {
  outcome: Outcome;
  /** Several columns each tell it well, as the measurements of a flower tell its species. */
  isEasy: boolean;
  /** Columns with a region that has no other outcome, however small the region is. */
  certain: Input[];
  /** By the name of the column. */
  leaks: Map<string, Match>;
}

function wantedRows({ targets, target, encoding }: Dataset): number {
  const rarest = Math.min(
    ...(target.task === 'regression' ? [] : classCounts(targets, target.classes)),
  );
  const forRarest = (RARE_CLASS_ROWS * targets.length) / rarest;
  return Math.floor(
    Math.max(ROWS.usual, Math.min(forRarest, ROWS.most, MAX_CELLS / encoding.length)),
  );
}

/** Groups stay within a fold, or a column that tells them apart would seem to tell the target. */
export function leakSample(dataset: Dataset, grouped?: GroupedRows): LeakSample {
  const { encoding, objective, sample } = dataset;
  const source = grouped ?? sample;
  const taken = evenlySpaced(source.rows.length, wantedRows(dataset));
  const rows = taken.map((at) => source.rows[at]!);
  const batch = pickRows(source.batch, taken);
  const groups = grouped ? pick(grouped.ids, taken) : dataset.groups && pick(dataset.groups, rows);
  const inputs = dataset.inputs.map(({ name, type }) => {
    // A column's first feature is its value, of which any others are parts.
    const at = encoding.findIndex(({ column }) => column === name);
    const ranked = rankColumn(batch.columns[at]!, encoding[at]!.part === 'category');
    return { ...ranked, name, encoding: encoding[at]!, isBoolean: type === 'BOOLEAN' };
  });
  const targets = pick(dataset.targets, rows);
  return { encoding, objective, batch, targets, inputs, folds: dealFolds(rows.length, groups) };
}

function shown({ encoding, isBoolean }: Input, value: number): string {
  if (Number.isNaN(value)) return 'missing';
  if (encoding.part === 'category') return quoted(encoding.categories[value]!);
  if (isBoolean) return String(value !== 0);
  if (encoding.part === 'epoch') return new Date(1000 * value).toJSON().slice(0, 10);
  return Number.isInteger(value) ? String(value) : brief(value);
}

/** Ends the phrase "the rows where it is". */
export function describeRegion(input: Input, region: Region): string {
  switch (region.kind) {
    case 'missing':
      return 'missing';
    case 'present':
      return 'filled in';
    case 'equal':
      return shown(input, region.value);
    case 'unequal':
      return `other than ${shown(input, region.value)}`;
    case 'between': {
      const { low, high } = region;
      if (low === -Infinity)
        return high === Infinity ? 'filled in' : `at most ${shown(input, high)}`;
      if (high === Infinity) return `at least ${shown(input, low)}`;
      return `from ${shown(input, low)} to ${shown(input, high)}`;
    }
    case 'among': {
      const values = region.values.slice(0, MAX_VALUES_SHOWN).map((value) => shown(input, value));
      const more = region.values.length - values.length;
      return listed(more > 0 ? [...values, `one of ${more} more values`] : values, 'or');
    }
  }
}

export function leak(
  columns: string[],
  message: string,
  severity: Finding['severity'] = 'serious',
): Finding {
  return { kind: 'leakage', severity, columns, message };
}

export const seriousColumns = (findings: Finding[]): string[] =>
  findings.flatMap(({ severity, columns }) => (severity === 'serious' ? columns : []));
