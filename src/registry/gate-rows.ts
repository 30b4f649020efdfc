/** The rows that gates are judged on where `validate` names others than the test rows. */
import { locatedAt, MedallionError } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import { sameName } from '../lakehouse/catalog.ts';
import { columnNamed } from '../lakehouse/columns.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import type { Lakehouse } from '../lakehouse/lakehouse.ts';
import type { ModelSpec } from '../project/project.ts';
import type { GateRows } from '../protocol/models.ts';
import type { Metrics } from '../protocol/runs.ts';
import { prefixed } from '../training/contest/run-log.ts';
import { readOrigin } from '../training/data/origin.ts';
import { toFeature } from '../training/encoding.ts';
import { evaluateModel } from '../training/predict.ts';
import { originRows } from '../training/splits.ts';
import type { StoredModel } from '../training/stored-model.ts';
import { labelledRows, objectiveOf, targetSql } from '../training/target.ts';

interface Reading {
  lakehouse: Lakehouse;
  session: Session;
  model: StoredModel;
  task: Task;
}

/** They are read as the table stands now, since their labels may have come after the training. */
export async function readGateRows(
  reading: Reading,
  { validate = {}, locate, ...spec }: ModelSpec,
): Promise<{ sql: string; described: GateRows }> {
  const { lakehouse, session, model, task } = reading;
  const { table = spec.table, where } = validate;
  const read = await locatedAt(locate('validate'), () =>
    lakehouse.read(session, table, { lookups: model.origin.lookups, where }),
  );
  const target = columnNamed(model.target, read.columns, table, { location: locate('validate') });
  const sql = labelledRows(read.sql, target);
  if (sameName(table, model.origin.table) && (await wereLearnedFrom(reading, where))) {
    task.warn(
      `${spec.name} was trained on some of the rows that "validate" picks, which flatters it. ` +
        'Keep them out of training with the model\'s "where".',
    );
  }
  return { sql, described: { table, where: where ?? null, rows: await session.count(sql) } };
}

async function wereLearnedFrom(
  { lakehouse, session, model }: Reading,
  condition = 'true',
): Promise<boolean> {
  const { origin, target, targetType } = model;
  // The line breaks end any comment.
  const where = `(${origin.where ?? 'true'}\n) AND (${condition}\n)`;
  try {
    const { parts } = await readOrigin(lakehouse, session, { ...origin, where });
    return (await session.count(labelledRows(parts[0], { name: target, type: targetType }))) > 0;
  } catch (error) {
    // The condition may name a column that the table had not yet got.
    if (error instanceof MedallionError && error.reason !== 'cancelled') return false;
    throw error;
  }
}

/**
 * The `baseline_` metrics of some rows. The baseline answers with `column` or, lacking it, with the
 * training rows' mean or class shares, all of which a linear model can do.
 */
export async function baselineOn(
  { lakehouse, session, model, task }: Reading,
  rows: string,
  column: string | undefined,
): Promise<Metrics> {
  const target = targetSql(model);
  const share = (index: number): string => `avg((${target} = ${index})::INTEGER)`;
  const scores = {
    regression: [`avg(${target}::DOUBLE)`],
    binary: [`ln(${share(1)} / ${share(0)})`],
    multiclass: model.classes.map((_, index) => `ln(greatest(${share(index)}, 1e-300))`),
  }[model.task];
  const { intercepts } = await session.row<{ intercepts: number[] }>(
    `SELECT [${scores.join(', ')}] AS intercepts
     FROM (${await originRows(lakehouse, session, model, 'train')})`,
  );
  const encoding = column === undefined ? [] : [{ column, part: 'value' as const }];
  const term = {
    center: intercepts[0] ?? NaN,
    slopes: [1],
    missing: [0],
    levels: [],
    mean: [0],
    spread: 0,
  };
  const naive: StoredModel = {
    ...model,
    encoding,
    fitted: {
      kind: 'linear',
      objective: objectiveOf(model),
      features: encoding.map(toFeature),
      intercepts,
      terms: encoding.map(() => term),
    },
  };
  return prefixed('baseline_', await evaluateModel(session, naive, rows, task));
}
