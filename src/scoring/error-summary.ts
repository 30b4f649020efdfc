import { MedallionError } from '../core/errors.ts';
import { quoteName, quoteText } from '../core/sql-text.ts';
import type { Task } from '../core/task.ts';
import { columnNamed, findColumn } from '../lakehouse/columns.ts';
import type { ModelSpec } from '../project/project.ts';
import type { ErrorSummary, ScoringRequest } from '../protocol/registry.ts';
import type { Column } from '../protocol/tables.ts';
import type { Services } from '../registry/services.ts';
import { kindOf } from '../training/column-kinds.ts';
import type { StoredModel } from '../training/stored-model.ts';
import { ownColumns } from './score-columns.ts';
import { planScores } from './score-plan.ts';
import { fillSheet } from './score-sheet.ts';

const MOST_GROUPS = 100;
const RANGES = 10;

/** Each metric as the mean of something per row. */
function measuresOf({ task, classes, targetType }: StoredModel): Record<string, string> {
  if (task === 'regression') {
    const means = { mean_actual: 'actual', mean_prediction: 'prediction', mean_error: 'error' };
    return { ...means, mae: 'abs(error)', rmse: 'error * error' };
  }
  if (task === 'multiclass') return { error_rate: 'error' };
  const positive = `CAST(${quoteText(classes[1] ?? '')} AS ${targetType})`;
  return {
    positive_rate: `(actual = ${positive})::DOUBLE`,
    mean_probability: 'probability',
    error_rate: 'error',
  };
}

/** Many numbers or times fall into ranges of equal size, and rare texts into one group. */
function summarySql(scores: string, by: Column, measures: Record<string, string>): string {
  const isOrdered = ['number', 'date', 'timestamp'].includes(kindOf(by) ?? '');
  const sums = Object.entries(measures).map(([name, sql]) => `sum(${sql}) AS ${name}`);
  const means = Object.keys(measures).map((name) => {
    const mean = `sum(${name}) / sum(n)`;
    return `${name}: ${name === 'rmse' ? `sqrt(${mean})` : mean}`;
  });
  const place = 'row_number() OVER (ORDER BY v)';
  const crowded = isOrdered
    ? `(${RANGES} * (sum(n) OVER (ORDER BY v) - n)) // sum(n) FILTER (v NOTNULL) OVER ()`
    : `least(row_number() OVER (ORDER BY v ISNULL, n DESC, v), ${MOST_GROUPS})`;
  return `
    WITH by_value AS (
      SELECT ${quoteName(by.name)} AS v, count(*) AS n, ${sums.join(', ')}
      FROM (${scores}) WHERE actual NOTNULL GROUP BY 1
    ), placed AS (
      SELECT *, CASE WHEN v ISNULL THEN NULL WHEN count(v) OVER () <= ${MOST_GROUPS} THEN ${place}
                     ELSE ${crowded} END AS place
      FROM by_value
    )
    SELECT CASE WHEN count(*) = 1 THEN min(v)::VARCHAR
                ELSE ${isOrdered ? `min(v) || ' to ' || max(v)` : `'(other)'`} END AS value,
           sum(n)::DOUBLE AS rows, {${means.join(', ')}} AS metrics
    FROM placed GROUP BY place ORDER BY place`;
}

/** Predicts the rows to score afresh, so labels count however late they came. It writes nothing. */
export async function summariseErrors(
  services: Services,
  spec: ModelSpec,
  request: ScoringRequest & { by: string },
  task: Task,
): Promise<ErrorSummary> {
  using session = await services.lakehouse.session(task.signal);
  const plan = await planScores(services, session, spec, request, task);
  const { model, table, read, target, edges, where } = plan;
  const unlabelled = new MedallionError(
    'data',
    `No row of ${table}${where === undefined ? '' : ` that meets "${where}"`} has a known ` +
      `"${model.target}", so there are no errors to measure. Pick labelled rows with --where.`,
  );
  if (!target) throw unlabelled;

  const own = ownColumns(model, { bands: edges !== undefined, labelled: true });
  const by = columnNamed(request.by, [...own, ...read.columns], table, { reason: 'usage' });
  const carried = findColumn(by.name, own) ? [] : [by];
  using sheet = await fillSheet(services.lakehouse, session, { ...plan, carried }, task);
  const groups = await sheet.session.rows<ErrorSummary['groups'][number]>(
    summarySql(sheet.scores, by, measuresOf(model)),
  );
  if (groups.length === 0) throw unlabelled;
  return { model: spec.name, version: plan.version.version, by: by.name, groups };
}
