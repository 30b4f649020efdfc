import { MedallionError } from '../../core/errors.ts';
import type { Task } from '../../core/task.ts';
import type { Session } from '../../lakehouse/duckdb.ts';
import type { ModelSpec } from '../../project/project.ts';
import type { Column } from '../../protocol/tables.ts';
import type { ModelColumns } from '../check-model.ts';
import type { CountedRows } from '../number-stream.ts';
import { type Target, labelledRows, readTarget } from '../target.ts';
import { withCommas } from '../wording.ts';
import type { Origin, OriginRead } from './origin.ts';
import { reserveForTraining } from './training-memory.ts';

/** The labelled rows that a model is trained and tested on. */
export interface Population extends CountedRows, Target {
  columns: Column[];
  key: string[];
  split: Origin['split'];
  /** The training rows, which come first, where `test_where` has already told them apart. */
  training?: CountedRows;
}

/** Counts the rows that have a target, and finds what kind of target it is. */
export async function readPopulation(
  session: Session,
  model: ModelSpec,
  { columns, parts, target, key, features }: OriginRead & Omit<ModelColumns, 'unusable'>,
  { warn }: Task,
): Promise<Population> {
  const labelled = [];
  let total = 0;
  for (const part of parts) {
    const sql = labelledRows(part, target);
    total += await session.count(part);
    labelled.push({ sql, count: await session.count(sql) });
  }
  const count = labelled.reduce((sum, part) => sum + part.count, 0);
  if (total === 0) {
    const cause = model.where === undefined ? 'has no rows' : 'has no rows that meet "where"';
    throw new MedallionError(
      'data',
      `${model.table} ${cause}, so there is nothing to learn from.`,
      {
        location: model.locate('where'),
      },
    );
  }
  if (count === 0) {
    throw new MedallionError(
      'data',
      `The target "${target.name}" is null in every row. Fill it in, or choose another.`,
      { location: model.locate('target') },
    );
  }
  if (count < total) {
    warn(
      `The target "${target.name}" is null or not finite in ${withCommas(total - count)} of ` +
        `${withCommas(total)} rows, which are left out.`,
    );
  }
  reserveForTraining(session, model, { rows: count, features: features.length });

  const sql = labelled.map((part) => `(${part.sql})`).join(' UNION ALL ');
  return {
    ...(await readTarget(session, model, { relation: sql, column: target, warn })),
    sql,
    count,
    columns,
    key: key.map(({ name }) => name),
    split: model.split,
    training: parts.length === 2 ? labelled[0] : undefined,
  };
}
