import { randomUUID } from 'node:crypto';
import { quoteName } from '../core/sql-text.ts';
import type { Task } from '../core/task.ts';
import { findColumn } from '../lakehouse/columns.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import type { Column } from '../protocol/tables.ts';
import { kindOf } from '../training/column-kinds.ts';
import { checkSignature } from '../training/signature.ts';
import type { StoredModel } from '../training/stored-model.ts';

/** Checks rows against a model's signature, and readies them for being read several times. */
export async function fitRows(
  session: Session,
  model: StoredModel,
  { sql, columns }: { sql: string; columns: Column[] },
  task: Task,
): Promise<{ relation: string; hasTarget: boolean }> {
  const target = { name: model.target, type: model.targetType };
  const typed = await typeEmptyColumns(session, sql, columns, [...model.inputs, target]);
  const found = typed === sql ? columns : await session.columns(typed);
  const hasTarget = checkFit(model, found, task);
  return { relation: await withJoinsDone(session, model, typed), hasTarget };
}

/** Refuses columns that do not fit the model, and says whether its target is among them. */
export function checkFit(model: StoredModel, found: Column[], task: Task): boolean {
  checkSignature(model.inputs, found);
  const target = { name: model.target, type: model.targetType };
  const label = findColumn(target.name, found);
  const hasTarget = label !== undefined && kindOf(label) === kindOf(target);
  if (label && !hasTarget) {
    task.warn(
      `The drift report leaves out performance: "${label.name}" is ${label.type} but was ` +
        `${target.type} in training. Give it that type again.`,
    );
  }
  return hasTarget;
}

/** A file's empty column is loaded as text, which says nothing of what it should have held. */
async function typeEmptyColumns(
  session: Session,
  relation: string,
  columns: Column[],
  wanted: Column[],
): Promise<string> {
  const replacements: string[] = [];
  for (const column of wanted) {
    const found = findColumn(column.name, columns);
    if (!found || kindOf(found) === kindOf(column)) continue;
    const name = quoteName(found.name);
    const filled = await session.count(`FROM (${relation}) WHERE ${name} IS NOT NULL LIMIT 1`);
    if (filled === 0) replacements.push(`CAST(NULL AS ${column.type}) AS ${name}`);
  }
  if (replacements.length === 0) return relation;
  return `SELECT * REPLACE (${replacements.join(', ')}) FROM (${relation})`;
}

/** Reading a column again is cheap, unless every reading repeats a join. */
async function withJoinsDone(session: Session, model: StoredModel, sql: string): Promise<string> {
  if (model.origin.lookups.length === 0) return sql;
  const table = `joined_${randomUUID().replaceAll('-', '')}`;
  await session.run(`CREATE TEMP TABLE ${table} AS ${sql}`);
  return `SELECT * FROM temp.${table}`;
}
