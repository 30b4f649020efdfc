/** Whether a classifier's probabilities can be taken at their word. */
import { outputCount } from '../../learn/data.ts';
import { jackknife } from '../../learn/jackknife.ts';
import { predictedClass } from '../../learn/metrics/classification.ts';
import { mean } from '../../learn/metrics/regression.ts';
import { pick } from '../../learn/row-batches.ts';
import type { Finding } from '../../protocol/findings.ts';
import { rowRange } from '../splits.ts';
import type { Evidence, Scored } from './evidence.ts';
import { percent } from './phrases.ts';

/** A gap matters if it is this many points, or if one share is this many times the other. */
const NOTE = { points: 0.05, times: 1.5 };
/** An average that is off by both of these spoils all that is worked out from the probabilities. */
const SERIOUS = { points: 0.1, times: 2 };
/** Several claims are tested, so each must pass its 95% margin with room to spare. */
const MARGINS = 1.6;
/** Fewer rows of a class than this, both promised and found, cannot contradict anything. */
const MIN_CASES = 15;

/** What the model promises of some rows, and whether it came true in each. */
interface Claim {
  what: string;
  rows: Uint32Array;
  promised: Float64Array;
  happened: Float64Array;
  /** True where it is about the share of a class among all rows. */
  overall: boolean;
}

function* claimsOf({ objective, actual, predicted }: Scored, classes: string[]): Generator<Claim> {
  const width = outputCount(objective);
  const rows = rowRange(0, actual.length);
  if (objective.kind === 'binary') {
    const claim = { promised: predicted, happened: actual };
    const what = `are "${classes[1]}"`;
    const average = mean(predicted);
    yield { ...claim, rows, what: `of the test rows ${what}`, overall: true };
    for (const [side, sign] of [
      ['above', 1],
      ['below', -1],
    ] as const) {
      yield {
        ...claim,
        rows: rows.filter((row) => sign * (predicted[row]! - average) > 0),
        what: `of the test rows that it scores ${side} average ${what}`,
        overall: false,
      };
    }
    return;
  }
  for (const [label, name] of classes.entries()) {
    const promised = actual.map((_, row) => predicted[row * width + label]!);
    const happened = actual.map((truth) => Number(truth === label));
    yield { rows, promised, happened, what: `of the test rows are "${name}"`, overall: true };
  }
  const named = actual.map((_, row) => predictedClass(predicted, row, width));
  yield {
    rows,
    promised: named.map((label, row) => predicted[row * width + label]!),
    happened: named.map((label, row) => Number(label === actual[row])),
    what: 'of its answers for the test rows are right',
    overall: false,
  };
}

function adviceFor({ dataset, settings, learner }: Evidence): string {
  if (settings.calibrate) {
    return 'They were calibrated, so the test rows differ from the training rows. Train on newer rows.';
  }
  const isWeighted = Boolean(learner.params.class_weight);
  const cause = isWeighted ? '"class_weight" does this. ' : '';
  if (dataset.objective.kind === 'binary') return `${cause}Add "calibrate: true".`;
  return `${cause}${isWeighted ? 'Remove it' : 'Try a simpler model'} if the probabilities are used.`;
}

export function findMiscalibration(evidence: Evidence, test: Scored): Finding[] {
  if (test.objective.kind === 'regression') return [];
  for (const claim of claimsOf(test, evidence.dataset.target.classes)) {
    const { rows, promised, happened, what, overall } = claim;
    const [said, found] = [mean(pick(promised, rows)), mean(pick(happened, rows))];
    const [low, high] = [Math.min(said, found), Math.max(said, found)];
    const matters = high - low >= NOTE.points || (overall && high >= NOTE.times * low);
    if (!matters || Math.min(high, 1 - low) * rows.length < MIN_CASES) continue;

    const { margin } = jackknife(rows, test.groups, (some) => {
      return mean(pick(promised, some)) - mean(pick(happened, some));
    });
    // Where no row came true, the rows show no spread, but chance has its say all the same.
    const binomial = 1.96 * Math.sqrt((said * (1 - said)) / rows.length);
    if (!(high - low > MARGINS * Math.max(margin, binomial))) continue;

    const isSerious = overall && high - low >= SERIOUS.points && high >= SERIOUS.times * low;
    const message =
      `The probabilities are off. The model expects that ${percent(said)} ${what}, and ` +
      `${percent(found)} are. ${adviceFor(evidence)}`;
    return [
      { kind: 'uncalibrated', severity: isSerious ? 'serious' : 'note', columns: [], message },
    ];
  }
  return [];
}
