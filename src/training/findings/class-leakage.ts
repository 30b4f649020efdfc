/** Columns that give a class away by themselves. */
import { type Match, matchClass } from '../../learn/leakage.ts';
import type { Finding } from '../../protocol/findings.ts';
import type { Target } from '../target.ts';
import { withCommas } from '../wording.ts';
import { classCounts, type Evidence, type Scored } from './evidence.ts';
import { findJointLeakage } from './joint-leakage.ts';
import {
  describeRegion,
  type Input,
  leak,
  type LeakSample,
  type Outcome,
  type Reading,
  seriousColumns,
} from './leak-sample.ts';
import { excludeAdvice, percent } from './phrases.ts';

type Leaked = Pick<Reading, 'outcome' | 'isEasy'> & { match: Match };

/** A match among all the rows of the sample. */
interface Tally extends Match {
  outcomeRows: number;
  allRows: number;
}

const MIN_OUTCOME_ROWS = 10;
const MANY_CLASSES = 8;
/** A class is easy if so many columns each reach this AUC, and a table if this share of classes are. */
const EASY = { columns: 3, auc: 0.95, classes: 0.5 };

/** The squared correlation of being in the region with having the outcome. */
function explained({ rows, hits, outcomeRows, allRows }: Tally): number {
  const excess = Math.max(0, hits * allRows - rows * outcomeRows);
  return excess ** 2 / (rows * (allRows - rows) * outcomeRows * (allRows - outcomeRows));
}

/** 99% of its rows have the outcome, and it has too many rows for that to be luck. */
function isCertain({ rows, hits, outcomeRows, allRows }: Tally): boolean {
  return hits >= 0.99 * rows && hits >= 10 && (outcomeRows / allRows) ** hits < 1e-6;
}

const isMarker = ({ region }: Match): boolean => !['between', 'among'].includes(region.kind);

interface Context {
  input: Input;
  isEasy: boolean;
  binary: boolean;
}

/** A column leaks if one of its regions meets any of these. */
const RULES: Record<string, (tally: Tally, context: Context) => boolean> = {
  /** It is the outcome under another name: `status_text`, or `days_late` of 90 and more. */
  restatesIt(tally, { isEasy }) {
    if (isMarker(tally)) return explained(tally) >= 0.9;
    if (isEasy) return explained(tally) >= 0.95;
    // The best range flatters a small table, so it is charged one wrong row.
    return (
      explained({ ...tally, hits: tally.hits - Number(tally.region.kind === 'between') }) >= 0.9
    );
  },
  /** It is filled in, or not zero, only after one outcome: `recoveries`, `cancelled_on`. */
  marksIt(tally) {
    const { hits, outcomeRows, allRows } = tally;
    // Good features are often sure of a common outcome, but seldom of a rare one.
    const isTelling =
      outcomeRows <= 0.6 * allRows ? hits >= 0.2 * outcomeRows : explained(tally) >= 0.8;
    return isMarker(tally) && isCertain(tally) && isTelling;
  },
  /** Some of its categories come only with one outcome: `last_contact` is "exit interview". */
  namesIt(tally, { input, isEasy, binary }) {
    const { region, hits, outcomeRows, allRows } = tally;
    if (region.kind !== 'among' || !input.categorical || isEasy) return false;
    const needed = binary && outcomeRows <= 0.35 * allRows ? 0.2 : 0.5;
    return isCertain(tally) && outcomeRows <= 0.6 * allRows && hits >= needed * outcomeRows;
  },
};

/** The rarer outcomes come first, since they are the ones that a leak is best told by. */
function outcomesOf({ targets }: LeakSample, { target, classes }: Target): Outcome[] {
  const outcome = (label: number, negated: boolean): Outcome => {
    const flags = targets.map((each) => Number((each === label) !== negated));
    const text = `${target} ${negated ? 'other than' : '='} "${classes[label]}"`;
    return { text, label, negated, flags, rows: flags.reduce((sum, flag) => sum + flag, 0) };
  };
  // Several classes may share a leak, as two kinds of default share their recoveries.
  const usual = classCounts(targets, classes).findIndex((rows) => 2 * rows > targets.length);
  return [
    ...classes.map((_, label) => outcome(label, false)),
    ...(classes.length > 2 && usual >= 0 ? [outcome(usual, true)] : []),
  ]
    .filter(({ rows }) => Math.min(rows, targets.length - rows) >= MIN_OUTCOME_ROWS)
    .sort((a, b) => a.rows - b.rows);
}

function tallied({ inputs, folds }: LeakSample, outcome: Outcome) {
  const totals = { outcomeRows: outcome.rows, allRows: folds.length };
  const columns = inputs.map((input) => {
    const { matches, auc } = matchClass(input, outcome.flags, folds);
    const tallies = matches.map((match) => ({ ...match, ...totals }));
    return { input, auc, tallies, isMarked: tallies.some((it) => isMarker(it) && isCertain(it)) };
  });
  const telling = columns.filter(({ auc, isMarked }) => auc >= EASY.auc && !isMarked);
  return { outcome, columns, isEasy: telling.length >= EASY.columns };
}

function readingsOf(sample: LeakSample, target: Target): Reading[] {
  const outcomes = outcomesOf(sample, target).map((outcome) => tallied(sample, outcome));
  // A class that lies between two easy ones is easy too, though no column rises or falls with it.
  const areEasy = outcomes.filter(({ isEasy }) => isEasy).length >= EASY.classes * outcomes.length;
  return outcomes.map(({ outcome, columns, ...own }) => {
    const isEasy = own.isEasy || areEasy;
    const leaks = columns.flatMap(({ input, tallies }) => {
      const context = { input, isEasy, binary: target.task === 'binary' };
      const match = tallies.find((tally) =>
        Object.values(RULES).some((rule) => rule(tally, context)),
      );
      return match ? [[input.name, match] as const] : [];
    });
    const certain = columns.filter(({ isMarked }) => isMarked).map(({ input }) => input);
    return { outcome, isEasy, certain, leaks: new Map(leaks) };
  });
}

/** Among classes that are many, or easy to tell apart, one may well stand out in some column. */
function severityOf(leaked: Leaked[], { classes }: Target): Finding['severity'] | undefined {
  const isOneOfMany = classes.length >= MANY_CLASSES && 2 * leaked.length < classes.length;
  const isJustEasy =
    classes.length > 2 && leaked.length < classes.length && leaked.every(({ isEasy }) => isEasy);
  if (isJustEasy) return leaked.some(({ match }) => isMarker(match)) ? 'note' : undefined;
  return isOneOfMany ? 'note' : 'serious';
}

function describeLeak(input: Input, { outcome, match: { region, rows, hits } }: Leaked): string {
  const elsewhere = (outcome.rows - hits) / (outcome.flags.length - rows);
  return (
    `"${input.name}" gives the target away by itself, which is likely leakage. Of ` +
    `${withCommas(rows)} rows checked where it is ${describeRegion(input, region)}, ` +
    `${percent(hits / rows)} have ${outcome.text}, against ${percent(elsewhere)} of the ` +
    `others. ${excludeAdvice([input.name])}`
  );
}

/** Without `test`, the winner's result is not used. */
export async function findClassLeakage(
  evidence: Evidence,
  sample: LeakSample,
  test: Scored | undefined,
): Promise<Finding[]> {
  const { target } = evidence.dataset;
  const readings = readingsOf(sample, target);
  const alone = sample.inputs.flatMap((input) => {
    const leaked = readings.flatMap(({ leaks, outcome, isEasy }) => {
      const match = leaks.get(input.name);
      return match ? [{ match, outcome, isEasy }] : [];
    });
    const severity = leaked[0] && severityOf(leaked, target);
    return severity ? [leak([input.name], describeLeak(input, leaked[0]!), severity)] : [];
  });
  const known = seriousColumns(alone);
  return [...alone, ...(await findJointLeakage(evidence, { sample, readings, test }, known))];
}
