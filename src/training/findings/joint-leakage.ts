/**
 * A class that is told too well by a few columns together. Leaks come in families that stand in for
 * one another, so the column that a small model leans on most is taken away and the model is fitted
 * again, until its result is believable. One round then names the whole family.
 */
import { outputCount } from '../../learn/data.ts';
import { correlation, ranksOf } from '../../learn/leakage.ts';
import { mean } from '../../learn/metrics/regression.ts';
import { pick } from '../../learn/row-batches.ts';
import type { Finding } from '../../protocol/findings.ts';
import { rowRange } from '../splits.ts';
import { type Evidence, type Scored, scoreOf } from './evidence.ts';
import {
  leak,
  type LeakSample,
  type Outcome,
  type Reading,
  seriousColumns,
} from './leak-sample.ts';
import { excludeAdvice, names, score } from './phrases.ts';
import { FOLDS, probe } from './probe.ts';

const SMALL_MODEL = {
  kind: 'gradient_boosting',
  params: { n_estimators: 60, learning_rate: 0.2, max_leaves: 24, min_samples_leaf: 10, l2: 1 },
};
/** Above this many rows, one fold is enough to judge a fit on. */
const MANY_ROWS = 3000;
const MIN_ROWS = { all: 400, outcome: 40 };
const MAX_REMOVED = 16;

/** AUC alone flatters a rare class, so most of the outcome's variance must be explained too. */
const TOO_GOOD = { auc: 0.985, explained: 0.8 };
/** Unless the winner explains this share of the outcome, a small model is not worth fitting. */
const WORTH_A_LOOK = 0.5;
/** A small model would only learn the noise in a column with more categories than this. */
const MAX_CATEGORIES = 100;
/** Below this AUC a result is ordinary, and no more columns are blamed. */
const ORDINARY = 0.7;
/** Once so many columns leak, those like them are suspects even where the result is believable. */
const MIN_FAMILY = 3;
/** A fall in AUC that shows that the columns taken away held something that no others do. */
const REAL_FALL = 0.02;
/** Among rows of one outcome, the correlation of columns that measure the same, or of a total and a part. */
const CLOSENESS = { kin: 0.5, partner: 0.3 };
/** The share of the importance that makes a column a part of the result. */
const CARRIES = 0.1;

interface Result {
  auc: number;
  explained: number;
  importance: [string, number][];
}

const isTooGood = ({ auc, explained }: Result): boolean =>
  auc >= TOO_GOOD.auc && explained >= TOO_GOOD.explained;

const carriers = ({ importance }: Result): string[] =>
  importance.filter(([, share]) => share >= CARRIES).map(([name]) => name);

function resultOf(actual: Float64Array, predicted: Float64Array, importance: Result['importance']) {
  const auc = scoreOf({ objective: { kind: 'binary' }, actual, predicted });
  return { auc, explained: correlation(actual, predicted) ** 2, importance };
}

function winnerResult({ importance }: Evidence, test: Scored, { label }: Outcome): Result {
  const width = outputCount(test.objective);
  const predicted = test.actual.map((_, row) => {
    if (width > 1) return test.predicted[row * width + label]!;
    return label === 1 ? test.predicted[row]! : 1 - test.predicted[row]!;
  });
  const actual = test.actual.map((truth) => Number(truth === label));
  return resultOf(actual, predicted, importance);
}

/** The result of a small model that has neither these columns nor the known leaks. */
async function resultWithout(inquiry: Inquiry, removed: string[]): Promise<Result> {
  const { evidence, known, sample, outcome } = inquiry;
  const { encoding, batch, folds } = sample;
  const { flags } = outcome;
  const isKept = encoding.map(
    (each) =>
      ![...known, ...removed].includes(each.column) &&
      (each.part !== 'category' || each.categories.length <= MAX_CATEGORIES),
  );
  const kept = <T>(all: T[]): T[] => all.filter((_, at) => isKept[at]);
  if (kept(encoding).length === 0) return { auc: 0.5, explained: 0, importance: [] };
  const table = {
    encoding: kept(encoding),
    batch: { rows: batch.rows, columns: kept(batch.columns) },
    objective: { kind: 'binary' } as const,
    targets: flags,
  };
  const all = rowRange(0, batch.rows);
  const judgedFolds = batch.rows > MANY_ROWS ? 1 : FOLDS;
  const trainings = Array.from({ length: judgedFolds }, (_, fold) =>
    all.filter((row) => folds[row] !== fold),
  );
  const fits = await probe(evidence, SMALL_MODEL, table, trainings);
  const judged = all.filter((row) => folds[row]! < judgedFolds);
  const predicted = Float64Array.from(judged, (row) => fits[folds[row]!]!.predicted[row]!);
  return resultOf(pick(flags, judged), predicted, fits[0]!.importance);
}

/** The columns of a sample, and the outcome that they are suspected of giving away. */
interface Inquiry {
  evidence: Evidence;
  sample: LeakSample;
  outcome: Outcome;
  /** The columns that leak by themselves. */
  known: string[];
}

/** How closely two columns move together for another reason than that both follow the outcome. */
function closeness({ sample, outcome }: Inquiry, a: string, b: string): number {
  const pair = sample.inputs.filter(({ name }) => name === a || name === b);
  if (pair.some(({ categorical }) => categorical)) return 0;
  const within = [0, 1].map((flag) => {
    const [first, second] = pair.map((input) =>
      ranksOf(input)
        .map((rank, row) => (Number.isNaN(input.values[row]) ? NaN : rank))
        .filter((_, row) => outcome.flags[row] === flag),
    );
    return Math.abs(correlation(first!, second!)) || 0;
  });
  return Math.max(...within);
}

const wordsOf = (name: string): string[] =>
  name.match(/\p{Lu}?\p{Ll}{2,}|\p{Lu}{3,}/gu)?.map((word) => word.toLowerCase()) ?? [];

/** Whether a column belongs with others, by its values or by a rare word in its name. */
function isKin(inquiry: Inquiry, name: string, family: string[]): boolean {
  const { inputs } = inquiry.sample;
  const isRare = (word: string): boolean =>
    inputs.filter((each) => wordsOf(each.name).includes(word)).length <= inputs.length / 4;
  const words = wordsOf(name).filter(isRare);
  const isAlike = (other: string): boolean =>
    wordsOf(other).some((word) => words.includes(word)) ||
    closeness(inquiry, name, other) >= CLOSENESS.kin;
  return family.some((other) => other !== name && isAlike(other));
}

interface Blame {
  columns: string[];
  /** The small model's result without them. */
  after: Result;
}

/** An honest column may be leaned on too. It is like none of the others, and is not needed. */
async function acquit(inquiry: Inquiry, blame: Blame, needed: Set<string>): Promise<Blame> {
  const family = [...inquiry.known, ...blame.columns];
  const columns = blame.columns.filter((name) => needed.has(name) || isKin(inquiry, name, family));
  if (columns.length === blame.columns.length) return blame;
  const after = await resultWithout(inquiry, columns);
  return isTooGood(after) ? blame : { columns, after };
}

async function peel(inquiry: Inquiry, before: Result): Promise<Blame> {
  let blame: Blame = { columns: [], after: before };
  const removed: string[] = [];
  const needed = new Set<string>();
  for (let result = before; result.auc >= ORDINARY && removed.length < MAX_REMOVED;) {
    const family = [...inquiry.known, ...removed];
    const wasTooGood = isTooGood(result);
    const next = wasTooGood
      ? result.importance[0]?.[0]
      : carriers(result).find(
          (name) => family.length >= MIN_FAMILY && isKin(inquiry, name, family),
        );
    if (next === undefined) break;
    removed.push(next);
    const previous = result;
    result = await resultWithout(inquiry, removed);
    if (result.auc <= previous.auc - REAL_FALL) needed.add(next);
    if (wasTooGood || result.auc <= blame.after.auc - REAL_FALL) {
      blame = { columns: [...removed], after: result };
    }
  }
  return acquit(inquiry, blame, needed);
}

/** The one outcome to look into: the commonest minority class that shows any sign of a leak. */
function suspect(
  evidence: Evidence,
  readings: Reading[],
  test: Scored | undefined,
  known: string[],
) {
  const signs = readings
    .filter(({ outcome: { negated, rows, flags }, isEasy }) => {
      const isLargeEnough = flags.length >= MIN_ROWS.all && rows >= MIN_ROWS.outcome;
      return isLargeEnough && !negated && !isEasy && mean(flags) <= 0.5;
    })
    .map((reading) => ({
      ...reading,
      winner: test && winnerResult(evidence, test, reading.outcome),
    }));
  return (
    signs.findLast(
      ({ leaks, winner }) => known.some((name) => leaks.has(name)) || (winner && isTooGood(winner)),
    ) ?? signs.findLast(({ winner }) => !winner || winner.explained >= WORTH_A_LOOK)
  );
}

async function findCarriers(inquiry: Inquiry, winner: Result | undefined): Promise<Finding[]> {
  const { sample, outcome, known } = inquiry;
  const small = await resultWithout(inquiry, []);
  // Trees are slow to learn a sum of many parts, which a linear winner has at once.
  const before = winner && known.length === 0 && !isTooGood(small) ? winner : small;
  const { columns: blamed, after } = await peel(inquiry, before);
  // A result that outlives the loss of many columns does not rest on a few.
  const areFew = blamed.length <= Math.max(2, sample.inputs.length / 2 - known.length);
  if (!areFew || !(after.auc <= before.auc - REAL_FALL)) return [];

  // Of a pair such as what was paid and what was owed, the data cannot say which came later.
  const isPartner = (name: string): boolean =>
    name !== blamed[0] && closeness(inquiry, name, blamed[0]!) >= CLOSENESS.partner;
  const partners = blamed.length === 1 ? carriers(before).filter(isPartner) : [];
  const columns = [...blamed, ...partners];
  const also = known.length > 0 ? 'Even without the columns that leak by themselves, ' : '';
  const message =
    `The result rests on ${names(columns)}, which is likely leakage. ${also}AUC for ` +
    `${outcome.text} is ${score(before.auc)}. It falls to ${score(after.auc)} for a small model ` +
    `without ${blamed.length > 1 ? 'these' : names(blamed)}. ${excludeAdvice(columns)}`;
  return [leak(columns, message)];
}

/** These touch too few rows to move a metric, and would be missed once the large leaks are gone. */
function findMinorLeaks(readings: Reading[], outcome: Outcome, named: string[]): Finding[] {
  const certain = readings
    .filter((reading) => reading.outcome === outcome || reading.outcome.negated)
    .flatMap((reading) => reading.certain.map(({ name }) => name));
  const columns = [...new Set(certain)].filter((name) => !named.includes(name));
  if (named.length === 0 || columns.length === 0) return [];
  const message =
    `In a few rows, the outcome is certain from ${names(columns)}. Beside the other leaks, this ` +
    `is likely leakage too. ${excludeAdvice(columns)}`;
  return [leak(columns, message)];
}

/** `known` are the columns that leak by themselves. Without `test`, the winner's result is not used. */
export async function findJointLeakage(
  evidence: Evidence,
  { sample, readings, test }: { sample: LeakSample; readings: Reading[]; test?: Scored },
  known: string[],
): Promise<Finding[]> {
  const found = suspect(evidence, readings, test, known);
  if (!found) return [];
  const { outcome, winner } = found;
  const together = await findCarriers({ evidence, sample, outcome, known }, winner);
  const named = [...known, ...seriousColumns(together)];
  return [...together, ...findMinorLeaks(readings, outcome, named)];
}
