/** Whether the model beats its baseline by more than the luck of the test rows. */
import { outputCount } from '../../learn/data.ts';
import { type Estimate, isAboveZero, jackknife } from '../../learn/jackknife.ts';
import { predictedClass } from '../../learn/metrics/classification.ts';
import { asLoss, measure } from '../../learn/metrics/measure.ts';
import type { Finding } from '../../protocol/findings.ts';
import { baselinePredictions } from '../contest/finish.ts';
import { rowRange } from '../splits.ts';
import { withCommas } from '../wording.ts';
import { classCounts, type Evidence, type Scored, scoredAt, scoreOf } from './evidence.ts';
import { brief, percent } from './phrases.ts';

/** Random scores beat a constant on these, so beating it proves nothing. AUC is judged instead. */
const WON_BY_GUESSING = ['precision', 'recall', 'f1', 'ks', 'pr_auc', 'gini'];

interface Comparison {
  metric: string;
  ours: number;
  theirs: number;
  /** Above zero where the model is the better. */
  lead: Estimate;
}

function compare(evidence: Evidence, test: Scored, metric: string): Comparison {
  const settings = { tolerance: evidence.settings.tolerance, threshold: evidence.threshold };
  const baseline = { ...test, predicted: baselinePredictions(evidence.dataset, metric) };
  function measured(side: Scored, rows: Uint32Array): number {
    if (metric === 'auc') return side === baseline ? 0.5 : scoreOf(scoredAt(side, rows));
    const { objective, actual, predicted } = scoredAt(side, rows);
    // The baseline names the commoner class, whatever the model's threshold.
    const own = side === baseline ? { tolerance: settings.tolerance } : settings;
    return measure(objective, actual, predicted, own)[metric]!;
  }
  const all = rowRange(0, test.actual.length);
  const [ours, theirs] = [measured(test, all), measured(baseline, all)];
  const leadOf = (a: number, b: number): number => asLoss(metric, b) - asLoss(metric, a);
  const lead = jackknife(all, test.groups, (rows) =>
    rows === all ? leadOf(ours, theirs) : leadOf(measured(test, rows), measured(baseline, rows)),
  );
  return { metric, ours, theirs, lead };
}

function describe({ settings, dataset }: Evidence, { metric, ours, theirs, lead }: Comparison) {
  const constant = metric === 'mae' ? 'the median' : 'the mean';
  const naive =
    dataset.objective.kind === 'regression' ? `always answering ${constant}` : 'guessing';
  const rival = settings.baseline === undefined ? naive : `"${settings.baseline}"`;
  const chance = Number.isFinite(lead.margin)
    ? ` Chance alone moves the difference by up to ${Number(lead.margin.toPrecision(2))}.`
    : '';
  return (
    `On ${withCommas(dataset.testRows.length)} test rows ${metric} is ${brief(ours)}, against ` +
    `${brief(theirs)} for ${rival}.${chance}`
  );
}

function finding(severity: Finding['severity'], message: string): Finding[] {
  return [{ kind: 'no_better_than_baseline', severity, columns: [], message }];
}

/** A threshold that is set to find a rare class gives up accuracy on purpose. */
function tradesAccuracy({ settings: { threshold } }: Evidence, counts: number[]): boolean {
  if (threshold === undefined) return false;
  const isForRecall =
    typeof threshold === 'object' && ('recall' in threshold || 'cost' in threshold);
  return isForRecall || counts[1]! < counts[0]!;
}

function findPoorAccuracy(evidence: Evidence, { objective, actual, predicted }: Scored): Finding[] {
  const { classes, task } = evidence.dataset.target;
  const counts = classCounts(actual, classes);
  if (task === 'regression' || tradesAccuracy(evidence, counts)) return [];
  const commonest = counts.indexOf(Math.max(...counts));
  const share = counts[commonest]! / actual.length;
  const isRight = (truth: number, row: number): boolean =>
    truth === predictedClass(predicted, row, outputCount(objective), evidence.threshold);
  const accuracy =
    actual.reduce((sum, truth, row) => sum + Number(isRight(truth, row)), 0) / actual.length;
  if (accuracy > share) return [];
  const fix =
    task === 'binary' ? 'Use its probabilities, or set "threshold".' : 'Use its probabilities.';
  return finding(
    'note',
    `The model names the right class in ${percent(accuracy)} of the test rows, and always ` +
      `answering "${classes[commonest]}" is right in ${percent(share)}. It does rank the rows ` +
      `better than chance. ${fix}`,
  );
}

/**
 * A second metric is heard before the verdict, since a few wild rows can drown a real gain in RMSE,
 * and a good ranking of a rare class barely moves accuracy.
 */
export function findNoGain(evidence: Evidence, test: Scored): Finding[] {
  const isRegression = test.objective.kind === 'regression';
  const metric = WON_BY_GUESSING.includes(evidence.metric) ? 'auc' : evidence.metric;
  const first = compare(evidence, test, metric);
  if (isAboveZero(first.lead)) return findPoorAccuracy(evidence, test);

  const other = isRegression ? (metric === 'mae' ? 'rmse' : 'mae') : 'auc';
  const second = other === metric ? first : compare(evidence, test, other);
  const isWorse = isAboveZero({ ...first.lead, value: -first.lead.value });
  const traded = metric === 'accuracy' && evidence.settings.threshold !== undefined;
  const seen = describe(evidence, first);
  if (isAboveZero(second.lead) && (!isWorse || traded)) {
    return finding(
      'note',
      `The model is not clearly better than the baseline by ${metric}. ${seen} It is better by ` +
        `${other}, ${brief(second.ours)} against ${brief(second.theirs)}, so choose the "metric" ` +
        'that fits its use.',
    );
  }
  return finding(
    'serious',
    `The model is ${isWorse ? 'worse' : 'no better'} than the baseline. ${seen} Add features that ` +
      'bear on the target, try other learners, or test on more rows.',
  );
}
