import type { Task } from '../../core/task.ts';
import type { Column } from '../../protocol/tables.ts';
import type { FeatureEncoding } from '../encoding.ts';
import { type Sample, sampleWithin } from './sample.ts';
import type { Vocabulary } from './vocabulary.ts';

interface Facts {
  /** The features that are not constant, which are the columns of `sample`. */
  encoding: FeatureEncoding[];
  vocabularies: Map<string, Vocabulary>;
  sample: Sample;
  /** One for each row of the table. */
  targets: Float64Array;
  trainRows: Uint32Array;
}

const ROWS_JUDGED = 10_000;
/** With fewer rows, having no repeats is no sign of anything. */
const LEAST_ROWS_TO_JUDGE = 30;
const ID_TEXT_DISTINCT_SHARE = 0.95;
/** Serial numbers fill at least this share of their range, whereas amounts are spread thinly. */
export const ID_DENSITY = 0.05;
export const ID_NAME = /(^|[^a-z])(id|ID|key|uuid|cod|code|codigo|codice)([^a-z]|$)|[a-z]I[dD]$/;

function isIdText({ distinct, present }: Vocabulary): boolean {
  return present >= LEAST_ROWS_TO_JUDGE && distinct >= ID_TEXT_DISTINCT_SHARE * present;
}

export function isIdNumber(name: string, values: Float64Array, tableRows: number): boolean {
  if (values.length < LEAST_ROWS_TO_JUDGE || !values.every(Number.isInteger)) return false;
  const sorted = values.toSorted();
  if (sorted.some((value, i) => value === sorted[i - 1])) return false;
  return ID_NAME.test(name) || tableRows >= ID_DENSITY * (sorted.at(-1)! - sorted[0]!);
}

const idLike = (name: string): string =>
  `"${name}" looks like an id: nearly every row has its own value. Add it to "key" or "exclude".`;

/** Says what a user should know of each column before trusting a model that was offered it. */
export function warnOfColumns(columns: Column[], facts: Facts, warn: Task['warn']): void {
  const { encoding, vocabularies } = facts;
  const { batch } = sampleWithin(facts.sample, facts.trainRows, ROWS_JUDGED);

  for (const { name } of columns) {
    const vocabulary = vocabularies.get(name);
    // A column's first feature is its value, of which any others are parts.
    const feature = encoding.findIndex(({ column }) => column === name);
    const values = batch.columns[feature];
    if (vocabulary && isIdText(vocabulary)) {
      warn(idLike(name));
    } else if (!values) {
      const varies = (vocabulary?.distinct ?? 0) > 1;
      warn(`"${name}" ${varies ? 'has no usable categories' : 'is constant'}, so it is left out.`);
    } else {
      const { part } = encoding[feature]!;
      if (part === 'value' && isIdNumber(name, values, facts.targets.length)) warn(idLike(name));
    }
  }
}
