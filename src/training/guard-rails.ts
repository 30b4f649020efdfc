import type { Objective } from '../learn/data.ts';
import { givesTargetAway } from '../learn/leakage.ts';
import { pick } from '../learn/row-batches.ts';
import type { Column } from '../protocol/tables.ts';
import type { FeatureEncoding } from './encoding.ts';
import type { Sample } from './sample.ts';
import type { Vocabulary } from './vocabulary.ts';

export interface Facts {
  /** The features that are not constant, which are the columns of `evidence`. */
  encoding: FeatureEncoding[];
  vocabularies: Map<string, Vocabulary>;
  /** A sample of the training rows. */
  evidence: Sample;
  targets: Float64Array;
  objective: Objective;
  tableRows: number;
}

/** With fewer rows, having no repeats is no sign of anything. */
const LEAST_ROWS_TO_JUDGE = 30;
const ID_TEXT_DISTINCT_SHARE = 0.95;
/** Serial numbers fill at least this share of their range, whereas amounts are spread thinly. */
const ID_DENSITY = 0.05;
const ID_NAME = /(^|[^a-z])(id|ID|key|uuid|cod|code|codigo|codice)([^a-z]|$)|[a-z]I[dD]$/;

function isIdText({ distinct, present }: Vocabulary): boolean {
  return present >= LEAST_ROWS_TO_JUDGE && distinct >= ID_TEXT_DISTINCT_SHARE * present;
}

function isIdNumber(name: string, values: Float64Array, tableRows: number): boolean {
  if (values.length < LEAST_ROWS_TO_JUDGE || !values.every(Number.isInteger)) return false;
  const sorted = values.toSorted();
  if (sorted.some((value, i) => value === sorted[i - 1])) return false;
  return ID_NAME.test(name) || tableRows >= ID_DENSITY * (sorted.at(-1)! - sorted[0]!);
}

/** What a user should know of one column before trusting a model that was offered it. */
export function columnWarnings({ name }: Column, facts: Facts): string[] {
  const { encoding, evidence, vocabularies, targets, objective, tableRows } = facts;
  const vocabulary = vocabularies.get(name);
  const idLike = `"${name}" looks like an id: nearly every row has its own value. Add it to "key" or "exclude".`;
  if (vocabulary && isIdText(vocabulary)) return [idLike];

  // A column's first feature is its value, of which any others are parts.
  const feature = encoding.findIndex(({ column }) => column === name);
  if (feature < 0) {
    const fault =
      vocabulary && vocabulary.distinct > 1 ? 'has no value that repeats' : 'is constant';
    return [`"${name}" ${fault}, so it is left out.`];
  }
  const values = evidence.batch.columns[feature]!;
  const { part } = encoding[feature]!;
  const warnings = part === 'value' && isIdNumber(name, values, tableRows) ? [idLike] : [];
  const known = { values, categorical: part === 'category', targets: pick(targets, evidence.rows) };
  if (givesTargetAway(known, objective)) {
    warnings.push(
      `"${name}" gives the target away by itself, which is likely leakage. If it is known only ` +
        'after the outcome, add it to "exclude".',
    );
  }
  return warnings;
}
