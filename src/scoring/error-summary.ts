import { MedallionError } from '../core/errors.ts';
import { quoteName, quoteText } from '../core/sql-text.ts';
import type { Task } from '../core/task.ts';
import { columnNamed, findColumn } from '../lakehouse/columns.ts';
import type { ModelSpec } from '../project/project.ts';
import type { ErrorGroup, ErrorSummary, ScoringRequest } from '../protocol/registry.ts';
import type { Column } from '../protocol/tables.ts';
import { unseenLabelledRows } from '../registry/learned-rows.ts';
import type { Services } from '../registry/services.ts';
import { kindOf } from '../training/column-kinds.ts';
import { predictRows } from '../training/predict.ts';
import type { StoredModel } from '../training/stored-model.ts';
import { withCommas } from '../training/wording.ts';
import { bandsSql } from './risk-bands.ts';
import { actualSql, errorSql, ownColumns } from './score-columns.ts';
import { planScores } from './score-plan.ts';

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

/**
 * Predicts afresh those of the rows to score that the version did not learn from, so labels count
 * however late they came.
 */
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
  const carried = findColumn(by.name, own) ? [] : [by.name];
  const { lakehouse, registry } = services;
  const reading = { lakehouse, registry, session, task };
  const { sql, rows, learned } = await unseenLabelledRows(reading, plan, read.sql, {
    target,
    table,
  });
  const { version } = plan.version;
  if (rows === 0 && learned === 0) throw unlabelled;
  if (rows === 0) {
    throw new MedallionError(
      'data',
      `Version ${version} learned from all ${withCommas(learned)} of these labelled rows, so its errors ` +
        'on them would flatter it. Pick newer rows with --where.',
    );
  }

  const label = { name: '#label', type: target.type };
  const keep = [...carried, { sql: quoteName(target.name), as: label.name }];
  const added = [actualSql(model, label), errorSql(model.task), ...(edges ? bandsSql(edges) : [])];
  const scores = `SELECT *, ${added.join(', ')} FROM (${await predictRows(session, model, sql, { keep, task })})`;
  const groups = await session.rows<ErrorGroup>(summarySql(scores, by, measuresOf(model)));
  return { model: spec.name, version, by: by.name, rows, learned_rows: learned, groups };
}
