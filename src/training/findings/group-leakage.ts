/**
 * Whether the test result comes from recognising customers, and not from predicting. The winner's
 * learner is fitted three times, each without a third of the groups. Every test row is then answered
 * both by a fit that knows its group and by one that does not, and nothing else differs between them.
 */
import { quoteName } from '../../core/sql-text.ts';
import { outputCount } from '../../learn/data.ts';
import { isAboveZero, jackknife } from '../../learn/jackknife.ts';
import { correlation, rankColumn, ranksOf } from '../../learn/leakage.ts';
import { pick } from '../../learn/row-batches.ts';
import type { Finding } from '../../protocol/findings.ts';
import type { Dataset } from '../data/dataset.ts';
import { sharedIndices } from '../data/sample.ts';
import { rowRange } from '../splits.ts';
import { withCommas } from '../wording.ts';
import { type Evidence, type Scored, scoredAt, scoreName, scoreOf, skillOf } from './evidence.ts';
import type { GroupColumn } from './group-columns.ts';
import { percent, score, yamlName } from './phrases.ts';
import { dealFolds, FOLDS, probe } from './probe.ts';
import {
  disagreement,
  type GroupedRows,
  type Repeats,
  repeatsReader,
  trainingMeans,
  withFeatures,
} from './repeats.ts';

const SAMPLE = { rows: 20_000, cells: 1_000_000 };
const MAX_TREES = 100;
const MAX_MEASURED = 3;
/** With fewer values than `any`, a column is a category. So is a feature with fewer than `feature`. */
const MIN_GROUPS = { any: 30, feature: 100 };
/** A value that more rows have, such as "guest", stands for no one. */
const MAX_GROUP_SHARE = 0.1;
const RANGES = 16;
const MIN_SEEN = { rows: 30, share: 0.1 };
/** Unless a group's training rows say this much about its test rows, there is nothing to recall. */
const MIN_LIKENESS = 0.2;
/** The skill that is lost on new groups. In AUC these are 0.1 and 0.05. */
const GAP = { serious: 0.2, note: 0.1 };
/** Under this, the target as good as never changes within a group. */
const FIXED_TARGET = 0.02;

export interface Grouping extends GroupColumn {
  repeats: Repeats;
}

interface Suspect {
  /** The test rows whose group is among the training rows, as indices into the repeats. */
  seen: Uint32Array;
  groups: number;
  isGroup: (at: number) => boolean;
}

export function groupReader(
  dataset: Dataset,
  { name, mayBeAmount, distinct }: GroupColumn,
): ReturnType<typeof repeatsReader> {
  const hash = `if(${quoteName(name)} IS NULL, NULL, hash(${quoteName(name)}))`;
  const maxRows = Math.min(SAMPLE.rows, SAMPLE.cells / dataset.encoding.length);
  return repeatsReader(dataset, {
    hash,
    alongside: mayBeAmount ? quoteName(name) : undefined,
    distinct,
    maxRows,
  });
}

/** How closely the targets of the `seen` test rows follow those of their groups' training rows. */
function likeness({ targets, target }: Dataset, repeats: Repeats, seen: Uint32Array): number {
  const views: ((row: number) => number)[] =
    target.task === 'multiclass'
      ? target.classes.map((_, label) => (row) => Number(targets[row] === label))
      : [(row) => targets[row]!];
  const correlations = views.map((valueOf) => {
    const means = trainingMeans(repeats, valueOf);
    const own = Float64Array.from(seen, (at) => valueOf(repeats.rows[at]!));
    return (
      correlation(
        own,
        Float64Array.from(seen, (at) => means.get(repeats.ids[at]!)!),
      ) || 0
    );
  });
  return Math.max(...correlations);
}

/** The winner's learner, with fewer trees if it has many. Boosting then takes longer steps. */
function quicker({ kind, params }: Evidence['learner']): Evidence['learner'] {
  const { n_estimators: trees, learning_rate: rate } = params;
  if (typeof trees !== 'number' || trees <= MAX_TREES) return { kind, params };
  const steps = typeof rate === 'number' && {
    learning_rate: Math.max(rate, Math.min(0.3, (rate * trees) / MAX_TREES)),
  };
  return { kind, params: { ...params, n_estimators: MAX_TREES, ...steps } };
}

/** Answers for the `seen` test rows from fits that know their groups, and from fits that do not. */
async function refitted(evidence: Evidence, repeats: GroupedRows, { seen, isGroup }: Suspect) {
  const { batch } = repeats;
  const { encoding, objective, targets } = evidence.dataset;
  const table = { encoding, objective, batch, targets: pick(targets, repeats.rows) };
  const folds = dealFolds(batch.rows, repeats.ids);
  const trainings = Array.from({ length: FOLDS }, (_, fold) =>
    repeats.train.filter((at) => folds[at] !== fold || !isGroup(at)),
  );
  const fits = await probe(evidence, quicker(evidence.learner), table, trainings);
  const width = outputCount(objective);
  function answers(shift: number): Scored {
    const predicted = new Float64Array(seen.length * width);
    seen.forEach((at, index) => {
      const fit = fits[(folds[at]! + shift) % FOLDS]!;
      predicted.set(fit.predicted.subarray(at * width, (at + 1) * width), index * width);
    });
    return { objective, actual: pick(table.targets, seen), predicted };
  }
  return { known: answers(1), unknown: answers(0) };
}

/** Near values of an amount say much the same about the target. Near ids do not. */
function isAmount(dataset: Dataset, repeats: Repeats, seen: Uint32Array, alike: number): boolean {
  const ranges = ranksOf(rankColumn(repeats.values)).map((rank) => Math.floor(rank * RANGES));
  return likeness(dataset, { ...repeats, ids: ranges }, seen) >= alike / 2;
}

/** Undefined where a cheap look shows that there is nothing to measure. */
function suspectRows(
  dataset: Dataset,
  { declared, mayBeAmount, repeats }: Grouping,
): Suspect | undefined {
  const { ids, train, test, share } = repeats;
  const members = Map.groupBy(train, (at) => ids[at]!);
  const isGroup = (at: number): boolean =>
    (members.get(ids[at]!)?.length ?? 0) <= MAX_GROUP_SHARE * train.length;
  const seen = test.filter((at) => members.has(ids[at]!) && isGroup(at));
  const groups = members.size / share;
  if (groups < (declared ? MIN_GROUPS.any : MIN_GROUPS.feature)) return undefined;
  if (seen.length < Math.max(MIN_SEEN.rows, MIN_SEEN.share * test.length)) return undefined;
  const alike = likeness(dataset, repeats, seen);
  if (alike < MIN_LIKENESS || (mayBeAmount && isAmount(dataset, repeats, seen, alike)))
    return undefined;
  return { seen, groups, isGroup };
}

/** `grouped` has the rows of the first column that leaks, for later checks to keep them together. */
export async function findGroupLeakage(
  evidence: Evidence,
  { test, testsTheFuture }: { test: Scored; testsTheFuture: boolean },
  groupings: Grouping[],
): Promise<{ findings: Finding[]; grouped?: GroupedRows }> {
  const { dataset } = evidence;
  const findings: Finding[] = [];
  let grouped: GroupedRows | undefined;
  let measured = 0;
  for (const grouping of groupings) {
    const { name, declared, repeats } = grouping;
    // A customer's income repeats just as the customer does, and would tell the same story.
    if (measured === MAX_MEASURED || (grouped && !declared)) break;
    const suspect = suspectRows(dataset, grouping);
    if (!suspect) continue;
    const { seen, groups } = suspect;
    // A forecast is meant for the same shops, unless there is nothing about them left to forecast.
    if (testsTheFuture && !(disagreement(repeats, seen, dataset.targets) <= FIXED_TARGET)) continue;

    measured++;
    const rows = await withFeatures(dataset, repeats);
    const { known, unknown } = await refitted(evidence, rows, suspect);
    const own = scoredAt(
      test,
      sharedIndices(
        dataset.testRows,
        seen.map((at) => repeats.rows[at]!),
      ),
    );
    // A fit on a sample may recall more than the winner does, or less, so both must show the gap.
    const gaps = [own, known].map((side) =>
      jackknife(rowRange(0, seen.length), pick(repeats.ids, seen), (some) => {
        return skillOf(scoredAt(side, some)) - skillOf(scoredAt(unknown, some));
      }),
    );
    const seenShare = seen.length / repeats.test.length;
    const gap = Math.min(...gaps.map(({ value }) => value));
    if (!gaps.every(isAboveZero) || gap < GAP.note) continue;

    const isCategory = groups < MIN_GROUPS.feature && dataset.inputs.some((c) => c.name === name);
    const isSerious = gap * seenShare >= GAP.serious && !isCategory && !testsTheFuture;
    const advice = testsTheFuture
      ? 'The target never changes within a group, so a split by time does not test it.'
      : 'If it is to forecast for the same ones, split by time.';
    const message =
      `${scoreName(dataset.objective)} is ${score(scoreOf(own))} on the values of "${name}" that ` +
      `the model has seen, and ${score(scoreOf(unknown))} on new ones. ${percent(seenShare)} of the ` +
      `${withCommas(dataset.testRows.length)} test rows have a "${name}" that is also in the ` +
      `training rows. If the model is for new ones, add "split: { group: ${yamlName(name)} }". ${advice}`;
    const severity = isSerious ? 'serious' : 'note';
    findings.push({ kind: 'group_leakage', severity, columns: [name], message });
    grouped ??= rows;
  }
  return { findings, grouped };
}
