import type { Session } from '../../lakehouse/duckdb.ts';
import type { ModelTask } from '../../protocol/training.ts';

/** A metric on one arm. */
export interface Measured {
  value: number;
  /** Of the value, not of the rows. */
  variance: number;
  /** How many independent draws it rests on: in all, and in its smallest stratum. */
  units: number;
  fewest: number;
}

/** A metric that is the mean of a number per row, within each stratum where it has some. */
interface RowMetric {
  perRow: string;
  stratum?: string;
  isRoot?: true;
}

/** The share of the other class that a row is ranked on the right side of. Ties count half. */
const placement = (other: number, direction: string): string =>
  `(count(*) FILTER (actual = ${other}) OVER (ORDER BY probability ${direction})
    - count(*) FILTER (actual = ${other}) OVER (PARTITION BY probability) / 2)
   / count(*) FILTER (actual = ${other}) OVER ()`;

const accuracy = { perRow: '(predicted IS NOT DISTINCT FROM actual)::INTEGER' };

/** The first of each is the one that decides, unless the model's own metric is here. */
export const METRICS: Record<ModelTask, Record<string, RowMetric>> = {
  regression: {
    rmse: { perRow: '(predicted - actual) ** 2', isRoot: true },
    mae: { perRow: 'abs(predicted - actual)' },
  },
  binary: {
    auc: {
      perRow: `if(actual = 1, ${placement(0, 'ASC')}, ${placement(1, 'DESC')})`,
      stratum: 'actual',
    },
    log_loss: {
      perRow: `-ln(greatest(if(actual = 1, probability, 1 - probability), ${Number.EPSILON}))`,
    },
    accuracy,
  },
  multiclass: { accuracy },
};

/**
 * `outcomes` has `unit`, `actual`, `predicted` and `probability`. The rows of a unit went to their
 * arm together, so their errors are summed before they are squared. With one row to a unit this is
 * the usual variance of a mean, and for AUC it is DeLong's.
 */
export async function measureArm(
  session: Session,
  outcomes: string,
  { perRow, stratum = '0', isRoot }: RowMetric,
): Promise<Measured> {
  const measured = await session.row<Measured>(
    `WITH terms AS MATERIALIZED (
       SELECT unit, ${stratum} AS stratum, (${perRow})::DOUBLE AS term FROM ${outcomes}
     ), strata AS (
       SELECT stratum, favg(term) AS mean, count(*) AS size, count(DISTINCT unit) AS units
       FROM terms GROUP BY stratum
     ), pulls AS (
       SELECT fsum((term - mean) / size * sqrt(units / (units - 1))) AS pull
       FROM terms JOIN strata USING (stratum) GROUP BY unit
     )
     SELECT (SELECT coalesce(avg(mean), 'NaN') FROM strata) AS value, fsum(pull * pull) AS variance,
            count(*)::DOUBLE AS units, (SELECT min(units) FROM strata)::DOUBLE AS fewest
     FROM pulls`,
  );
  const { value, variance } = measured;
  if (!isRoot || value === 0) return measured;
  // The delta method carries the variance through the root.
  return { ...measured, value: Math.sqrt(value), variance: variance / (4 * value) };
}
