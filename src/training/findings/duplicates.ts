/** Test rows that are copies of training rows. */
import { quoteName } from '../../core/sql-text.ts';
import { isAboveZero, jackknife } from '../../learn/jackknife.ts';
import { rankColumn } from '../../learn/leakage.ts';
import { pick } from '../../learn/row-batches.ts';
import type { Finding } from '../../protocol/findings.ts';
import type { Dataset } from '../data/dataset.ts';
import { isIdNumber } from '../data/guard-rails.ts';
import { sampleWithin, sharedIndices } from '../data/sample.ts';
import { rowRange } from '../splits.ts';
import {
  classCounts,
  type Evidence,
  type Scored,
  scoredAt,
  scoreName,
  scoreOf,
  skillOf,
} from './evidence.ts';
import { percent, score } from './phrases.ts';
import { disagreement, type Repeats, repeatsReader } from './repeats.ts';

const MAX_ROWS = 50_000;
const ROWS_FOR_CHANCE = 2000;
/** Where more test rows than this would match a training row by chance, repeats are natural. */
const MAX_CHANCE_MATCHES = 0.01;
const MIN_COPIES = { rows: 10, share: 0.05, shareOfClass: 0.5 };
/** Rows that are alike by nature often differ in their target. Copies do not. */
const MAX_DISAGREEMENT = 0.1;
/** The skill that the copies add to the test result. */
const SERIOUS_GAIN = 0.1;
const MIN_FRESH_ROWS = { all: 30, ofClass: 10 };

/** Undefined for a table with so few possible rows that they are bound to repeat. */
export function duplicatesReader(dataset: Dataset): ReturnType<typeof repeatsReader> | undefined {
  const { sample, trainRows, targets, inputs, encoding } = dataset;
  const { batch } = sampleWithin(sample, trainRows, ROWS_FOR_CHANCE);
  const compared = inputs
    .map(({ name }) => ({ name, at: encoding.findIndex(({ column }) => column === name) }))
    // A copy may have been given a new serial number.
    .filter(({ name, at }) => !isIdNumber(name, batch.columns[at]!, targets.length));
  const chanceOfMatch = compared.reduce((chance, { at }) => {
    const { sizes } = rankColumn(batch.columns[at]!);
    const pairs = sizes.reduce((sum, size) => sum + size * (size - 1), 0);
    return (chance * pairs) / (batch.rows * (batch.rows - 1));
  }, 1);
  if (!(chanceOfMatch * trainRows.length <= MAX_CHANCE_MATCHES)) return undefined;
  const hash = `hash(${compared.map(({ name }) => quoteName(name)).join(', ')})`;
  return repeatsReader(dataset, { hash, distinct: targets.length, maxRows: MAX_ROWS });
}

/** The class with the largest share of copies, if that is most of it, as after oversampling. */
function copiedClass({ target }: Dataset, scored: Scored, fresh: Scored) {
  if (target.task === 'regression') return undefined;
  const [all, left] = [scored, fresh].map(({ actual }) => classCounts(actual, target.classes));
  return target.classes
    .map((name, label) => ({ name, fresh: left![label]!, copies: all![label]! - left![label]! }))
    .map((each) => ({ ...each, share: each.copies / (each.copies + each.fresh) }))
    .filter(({ copies, share }) => copies >= MIN_COPIES.rows && share >= MIN_COPIES.shareOfClass)
    .sort((a, b) => b.share - a.share)[0];
}

export function findDuplicates(
  { dataset }: Evidence,
  allTest: Scored,
  repeats: Repeats,
): Finding[] {
  const { rows, ids, train, test } = repeats;
  const learned = new Set(pick(ids, train));
  const isCopy = (at: number): boolean => learned.has(ids[at]!);
  const copies = test.filter(isCopy);
  const share = copies.length / test.length;
  if (copies.length < MIN_COPIES.rows) return [];
  if (!(disagreement(repeats, copies, dataset.targets) <= MAX_DISAGREEMENT)) return [];

  const scored = scoredAt(allTest, sharedIndices(dataset.testRows, rows));
  const freshOf = (some: Uint32Array): Scored =>
    scoredAt(
      scored,
      some.filter((at) => !isCopy(test[at]!)),
    );
  const all = rowRange(0, test.length);
  const fresh = freshOf(all);
  const copied = copiedClass(dataset, scored, fresh);
  if (share < MIN_COPIES.share && !copied) return [];

  const isMeasurable =
    fresh.actual.length >= MIN_FRESH_ROWS.all &&
    (!copied || copied.fresh >= MIN_FRESH_ROWS.ofClass) &&
    !Number.isNaN(scoreOf(fresh));
  const gain = jackknife(all, pick(ids, test), (some) => {
    return skillOf(scoredAt(scored, some)) - skillOf(freshOf(some));
  });
  const isSerious = !isMeasurable || (gain.value >= SERIOUS_GAIN && isAboveZero(gain));

  const effect = isMeasurable
    ? `${scoreName(scored.objective)} is ${score(scoreOf(scored))} with them, and ${score(scoreOf(fresh))} without.`
    : 'Too few others are left to tell how the model does on new rows.';
  const ofClass = copied
    ? ` So are ${percent(copied.share)} of those of class "${copied.name}".`
    : '';
  const message =
    `${percent(share)} of the test rows are copies of training rows, with the same features and ` +
    `target.${ofClass} ${effect} Remove the copies from the table, or keep them on one side with "split.group".`;
  return [
    { kind: 'duplicate_rows', severity: isSerious ? 'serious' : 'note', columns: [], message },
  ];
}
