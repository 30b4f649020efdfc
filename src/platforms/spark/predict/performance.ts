/** A model's metrics, from sums that the cluster makes over the rows whose `__label` is known. */
import type { Task } from '../../../core/task.ts';
import { metricsOfTotals } from '../../../learn/metrics/classification.ts';
import { metricsOfSums, type ErrorSums } from '../../../learn/metrics/regression.ts';
import type { Divided, Measured } from '../../../monitoring/aggregates.ts';
import { warnOfUnknownClass } from '../../../monitoring/performance.ts';
import type { StoredModel } from '../../../training/stored-model.ts';
import { item } from '../item.ts';
import { double } from '../sql-text.ts';
import type { PeriodRows } from './tallies.ts';

/** The label of a row whose class the model does not know. */
export const UNKNOWN_CLASS = -1;
/** For AUC and KS, scores whose log-odds agree to one part in this many count as tied. */
const STEPS_PER_LOG_ODDS = 2000;

interface Grouped {
  period: string | null;
}

function divided<Group extends Grouped>(
  periods: string[],
  groups: Group[],
  measure: (groups: Group[]) => Measured | null,
): Divided<Measured | null> {
  const byLabel = Map.groupBy(groups, ({ period }) => period);
  const measured = (some: Group[] = []) => (some.length > 0 ? measure(some) : null);
  return { all: measured(groups), byPeriod: periods.map((label) => measured(byLabel.get(label))) };
}

const total = <T>(items: T[], of: (item: T) => number): number =>
  items.reduce((sum, item) => sum + of(item), 0);

async function regression({ spark, view, periods }: PeriodRows, { tolerance }: StoredModel) {
  const error = 'abs(prediction - __label)';
  const groups = await spark.rows<Grouped & ErrorSums & { mean: number }>(
    `SELECT __period AS period, count(*) AS rows, sum(${error}) AS absolute,
       sum(pow(${error}, 2)) AS squared, avg(__label) AS mean, var_pop(__label) * count(*) AS spread,
       count_if(${error} <= ${double(tolerance ?? 0)}) AS within
     FROM ${view} WHERE __label IS NOT NULL GROUP BY 1`,
  );
  return divided(periods, groups, (some) => {
    const rows = total(some, (it) => it.rows);
    const mean = total(some, (it) => it.rows * it.mean) / rows;
    const metrics = metricsOfSums({
      rows,
      absolute: total(some, (it) => it.absolute),
      squared: total(some, (it) => it.squared),
      spread: total(some, (it) => it.spread + it.rows * (it.mean - mean) ** 2),
      within: tolerance === undefined ? undefined : total(some, (it) => it.within ?? 0),
    });
    return { rows, metrics };
  });
}

type Step = [score: number, positives: number, negatives: number];

function aucAndKs(steps: Step[]): { auc: number; ks: number } {
  const [positives, negatives] = [total(steps, (it) => it[1]), total(steps, (it) => it[2])];
  let [auc, ks, tpr, fpr] = [0, 0, 0, 0];
  for (const [, tied] of Map.groupBy(
    steps.toSorted((a, b) => b[0] - a[0]),
    ([score]) => score,
  )) {
    const [up, across] = [
      total(tied, (it) => it[1]) / positives,
      total(tied, (it) => it[2]) / negatives,
    ];
    auc += across * (tpr + up / 2);
    [tpr, fpr] = [tpr + up, fpr + across];
    ks = Math.max(ks, Math.abs(tpr - fpr));
  }
  return { auc, ks };
}

async function classification(
  { spark, view, periods }: PeriodRows,
  model: StoredModel,
  task: Task,
) {
  const binary = model.task === 'binary';
  const clamped = (value: string): string =>
    `least(greatest(${value}, ${double(Number.EPSILON)}), ${double(1 - Number.EPSILON)})`;
  const cells = await spark.rows<
    Grouped & { label: number; called: number; rows: number; loss: number }
  >(
    `SELECT __period AS period, __label AS label, prediction AS called, count(*) AS rows,
       -sum(ln(${clamped('get(probabilities, int(__label))')})) AS loss
     FROM ${view} WHERE __label IS NOT NULL GROUP BY 1, 2, 3`,
  );
  const curves = await spark.rows<Grouped & { class: number; steps: Step[] }>(
    `SELECT period, class, collect_list(array(score, positives, negatives)) AS steps FROM (
       SELECT __period AS period, class, round(${STEPS_PER_LOG_ODDS} * ln(${clamped('p')} / (1 - ${clamped('p')}))) AS score,
         count_if(__label = class) AS positives, count_if(__label != class) AS negatives
       FROM ${view} LATERAL VIEW posexplode(probabilities) AS class, p
       WHERE __label IS NOT NULL AND class >= ${Number(binary)} GROUP BY 1, 2, 3
     ) GROUP BY 1, 2`,
  );
  const hasStranger = (some: typeof cells): boolean =>
    some.some(({ label }) => label === UNKNOWN_CLASS);
  if (hasStranger(cells)) warnOfUnknownClass(model, task);

  return divided(periods, cells, (some) => {
    if (hasStranger(some)) return null;
    const rows = total(some, (it) => it.rows);
    const matrix = model.classes.map(() => model.classes.map(() => 0));
    for (const { label, called, rows: count } of some) {
      const line = item(matrix, label);
      line[called] = item(line, called) + count;
    }
    const among = new Set(some.map(({ period }) => period));
    const ranking = (label: number) =>
      aucAndKs(
        curves.filter((it) => it.class === label && among.has(it.period)).flatMap((it) => it.steps),
      );
    const logLoss = total(some, (it) => it.loss) / rows;
    return { rows, metrics: metricsOfTotals({ matrix, binary, logLoss, ranking }) };
  });
}

export function measureOnCluster(
  rows: PeriodRows,
  model: StoredModel,
  task: Task,
): Promise<Divided<Measured | null>> {
  return model.task === 'regression' ? regression(rows, model) : classification(rows, model, task);
}
