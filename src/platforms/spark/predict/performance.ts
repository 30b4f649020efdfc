/** A model's metrics, from sums that the cluster makes over the rows whose `__label` is known. */
import type { Task } from '../../../core/task.ts';
import { metricsOfTotals } from '../../../learn/metrics/classification.ts';
import { metricsOfSums } from '../../../learn/metrics/regression.ts';
import type { Divided, Labelling, Measured } from '../../../monitoring/aggregates.ts';
import { mergeMoments, type Moments } from '../../../monitoring/chance.ts';
import {
  judgedClasses,
  UNKNOWN_CLASS,
  warnOfUnknownClass,
} from '../../../monitoring/performance.ts';
import { rankingOf, type Step } from '../../../monitoring/score-steps.ts';
import type { StoredModel } from '../../../training/stored-model.ts';
import { item } from '../item.ts';
import { double } from '../sql-text.ts';
import type { PeriodRows } from './tallies.ts';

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

/** A mean and a variance. */
type Spread = [number, number];

const spreadSql = (value: string): string => `array(avg(${value}), var_pop(${value}))`;

const momentsOf = <Group extends { rows: number }>(
  groups: Group[],
  spreadOf: (group: Group) => Spread,
): Moments =>
  mergeMoments(
    groups.map((group) => {
      const [mean, variance] = spreadOf(group);
      return { rows: group.rows, mean, variance };
    }),
  );

async function regression({ spark, view, periods }: PeriodRows, { tolerance }: StoredModel) {
  const miss = '(prediction - __label)';
  const groups = await spark.rows<
    Grouped &
      Record<'rows' | 'within', number> &
      Record<'label' | 'error' | 'absolute' | 'squared', Spread>
  >(
    `SELECT __period AS period, count(*) AS rows, ${spreadSql('__label')} AS label,
       ${spreadSql(miss)} AS error, ${spreadSql(`abs${miss}`)} AS absolute,
       ${spreadSql(`pow(${miss}, 2)`)} AS squared,
       count_if(abs${miss} <= ${double(tolerance ?? 0)}) AS within
     FROM ${view} WHERE __label IS NOT NULL GROUP BY 1`,
  );
  return divided(periods, groups, (some) => {
    const { rows, mean, variance } = momentsOf(some, (it) => it.label);
    const error = momentsOf(some, (it) => it.error);
    const absolute = momentsOf(some, (it) => it.absolute);
    const squared = momentsOf(some, (it) => it.squared);
    const metrics = metricsOfSums({
      rows,
      absolute: rows * absolute.mean,
      squared: rows * squared.mean,
      spread: rows * variance,
      within: tolerance === undefined ? undefined : total(some, (it) => it.within),
    });
    const predicted = mean + error.mean;
    return { rows, metrics, evidence: { kind: 'regression', predicted, error, absolute, squared } };
  });
}

/** A step of one period, after its place among the log-odds. */
type PlacedStep = [place: number, ...Step];

function mergeSteps(steps: PlacedStep[]): Step[] {
  const ascending = steps.toSorted((a, b) => a[0] - b[0]);
  return [...Map.groupBy(ascending, ([place]) => place).values()].map((tied) => {
    const [positives, negatives] = [total(tied, (it) => it[2]), total(tied, (it) => it[3])];
    const sum = total(tied, ([, probability, yes, no]) => probability * (yes + no));
    return [sum / (positives + negatives), positives, negatives];
  });
}

async function classification(
  { spark, view, periods }: PeriodRows,
  model: StoredModel,
  task: Task,
) {
  const binary = model.task === 'binary';
  const clamped = (value: string): string =>
    `least(greatest(${value}, ${double(Number.EPSILON)}), ${double(1 - Number.EPSILON)})`;
  const given = 'get(probabilities, int(__label))';
  const cells = await spark.rows<
    Grouped & { label: number; called: number; rows: number; loss: Spread; brier: number }
  >(
    `SELECT __period AS period, __label AS label, prediction AS called, count(*) AS rows,
       ${spreadSql(`-ln(${clamped(given)})`)} AS loss, sum(pow(1 - ${given}, 2)) AS brier
     FROM ${view} WHERE __label IS NOT NULL GROUP BY 1, 2, 3`,
  );
  const curves = await spark.rows<Grouped & { class: number; steps: PlacedStep[] }>(
    `SELECT period, class, collect_list(array(score, probability, positives, negatives)) AS steps FROM (
       SELECT __period AS period, class, round(${STEPS_PER_LOG_ODDS} * ln(${clamped('p')} / (1 - ${clamped('p')}))) AS score,
         avg(p) AS probability, count_if(__label = class) AS positives, count_if(__label != class) AS negatives
       FROM ${view} LATERAL VIEW posexplode(probabilities) AS class, p
       WHERE __label IS NOT NULL AND class >= ${Number(binary)} GROUP BY 1, 2, 3
     ) GROUP BY 1, 2`,
  );
  const hasUnknownClass = (some: typeof cells): boolean =>
    some.some(({ label }) => label === UNKNOWN_CLASS);
  if (hasUnknownClass(cells)) warnOfUnknownClass(model, task);

  return divided(periods, cells, (some) => {
    if (hasUnknownClass(some)) return null;
    const rows = total(some, (it) => it.rows);
    const matrix = model.classes.map(() => model.classes.map(() => 0));
    for (const { label, called, rows: count } of some) {
      const line = item(matrix, label);
      line[called] = item(line, called) + count;
    }
    const among = new Set(some.map(({ period }) => period));
    const stepsOf = (label: number): Step[] =>
      mergeSteps(
        curves.filter((it) => it.class === label && among.has(it.period)).flatMap((it) => it.steps),
      );
    const own = judgedClasses(model).map(stepsOf);
    const ranking = (label: number) => rankingOf(item(own, binary ? 0 : label));
    const loss = momentsOf(some, (it) => it.loss);
    const metrics = {
      ...metricsOfTotals({ matrix, binary, logLoss: loss.mean, ranking }),
      ...(binary && { pr_auc: ranking(1).pr_auc, brier: total(some, (it) => it.brier) / rows }),
    };
    return { rows, metrics, evidence: { kind: 'classification', loss, curves: own } };
  });
}

export async function labellingOnCluster(
  { spark, view, periods }: PeriodRows,
  { task }: StoredModel,
): Promise<Labelling[]> {
  const score = {
    regression: 'prediction',
    binary: 'probabilities[1]',
    multiclass: 'array_max(probabilities)',
  }[task];
  const groups = await spark.rows<Grouped & { known: boolean; rows: number; score: Spread }>(
    `SELECT __period AS period, __label IS NOT NULL AS known, count(*) AS rows,
       ${spreadSql(score)} AS score FROM ${view} GROUP BY 1, 2`,
  );
  const labellingOf = (some: typeof groups): Labelling => {
    const side = (known: boolean) =>
      momentsOf(
        some.filter((it) => it.known === known),
        (it) => it.score,
      );
    return { labelled: side(true), unlabelled: side(false) };
  };
  if (periods.length === 0) return [labellingOf(groups)];
  return periods.map((label) => labellingOf(groups.filter(({ period }) => period === label)));
}

export function measureOnCluster(
  rows: PeriodRows,
  model: StoredModel,
  task: Task,
): Promise<Divided<Measured | null>> {
  return model.task === 'regression' ? regression(rows, model) : classification(rows, model, task);
}
