import { MedallionError } from '../core/errors.ts';
import { quoteName } from '../core/sql-text.ts';
import { suggest } from '../core/suggest.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import type { Objective } from '../learn/data.ts';
import type { ModelSpec } from '../project/project.ts';
import type { Column } from '../protocol/tables.ts';
import type { ModelTask } from '../protocol/training.ts';
import { refuse } from './check-model.ts';
import { kindOf } from './column-kinds.ts';
import { codeSql } from './encoding.ts';

const MOST_CLASSES = 100;
/** In English, Portuguese and Italian. */
const AFFIRMATIVE = /^(true|1(\.0*)?|yes|sim|s[iì]|verdadeiro|vero)$/i;
/** A letter means "yes" only beside its opposite. In S/F or M/S, the S is a success or a size. */
const OPPOSITE_LETTERS = new Map([
  ['s', 'n'],
  ['y', 'n'],
  ['t', 'f'],
  ['v', 'f'],
]);

/** What a model predicts. */
export interface Target {
  task: ModelTask;
  target: string;
  targetType: string;
  /** Each class as text, by class number. The positive class of a binary model is the second. */
  classes: string[];
}

export function objectiveOf({ task, classes }: Target): Objective {
  return task === 'multiclass' ? { kind: task, classes: classes.length } : { kind: task };
}

const isFloat = (type: string): boolean => type === 'FLOAT' || type === 'DOUBLE';

/** A class as text. Adding 0 makes a float's two zeros, which SQL holds equal, read the same. */
function labelSql(value: string, type: string): string {
  return `(TRY_CAST(${value} AS ${type})${isFloat(type) ? ' + 0' : ''})::VARCHAR`;
}

/** The rows whose target is known. */
export function labelledRows(relation: string, target: Column): string {
  const name = quoteName(target.name);
  const known = isFloat(target.type) ? `isfinite(${name})` : `${name} IS NOT NULL`;
  return `SELECT * FROM (${relation}) WHERE ${known}`;
}

/** The target as a number, or as a class number. */
export function targetSql({ task, target, targetType, classes }: Target): string {
  const name = quoteName(target);
  if (task === 'regression') return name;
  return codeSql(labelSql(name, targetType), classes);
}

export async function readTarget(
  session: Session,
  model: ModelSpec,
  { relation, column, warn }: { relation: string; column: Column; warn: (text: string) => void },
): Promise<Target> {
  const target = { target: column.name, targetType: column.type };
  if (model.task === 'regression') return { ...target, task: 'regression', classes: [] };

  const name = quoteName(column.name);
  const found = await session.rows<{ label: string; rows: bigint }>(
    `SELECT ${labelSql('label', column.type)} AS label, rows FROM (
       SELECT ${name} AS label, count(*) AS rows FROM (${relation}) GROUP BY 1
     ) AS counts ORDER BY counts.label LIMIT ${MOST_CLASSES + 1}`,
  );
  const classes = found.map(({ label }) => label);
  if (classes.length === 1) throw oneClassOnly(model, 'every row', classes[0]!);
  if (classes.length > MOST_CLASSES) {
    const fix = kindOf(column) === 'number' ? 'Use task: regression' : 'Group the rare ones';
    const message = `The target "${column.name}" has over ${MOST_CLASSES} classes. ${fix}.`;
    throw new MedallionError('data', message, { location: model.locate('target') });
  }
  if (classes.length > 2) {
    if (model.positive === undefined) return { ...target, task: 'multiclass', classes };
    refuse(
      model,
      ['positive'],
      `"positive" needs two classes, but "${column.name}" has ${classes.length}. Remove it, or ` +
        'make a target that is true for this class and false for the others.',
    );
  }

  let positive = positiveClass(model, column, classes);
  if (positive === undefined) {
    positive = classes[found[0]!.rows < found[1]!.rows ? 0 : 1]!;
    warn(`"${positive}" is taken as the positive class. Set "positive" to confirm or change that.`);
  }
  const negative = classes.filter((label) => label !== positive);
  return { ...target, task: 'binary', classes: [...negative, positive] };
}

export function oneClassOnly(model: ModelSpec, rows: string, label: string): MedallionError {
  return new MedallionError(
    'data',
    `The target "${model.target}" has only one class: ${rows} is "${label}". A classifier needs ` +
      'rows of at least two. Check the target, "where" and "split".',
    { location: model.locate('target') },
  );
}

function affirmativeClass(classes: string[]): string | undefined {
  const lower = classes.map((label) => label.toLowerCase());
  return classes.findLast(
    (label, index) =>
      AFFIRMATIVE.test(label) || OPPOSITE_LETTERS.get(lower[index]!) === lower[1 - index],
  );
}

function positiveClass(model: ModelSpec, column: Column, classes: string[]): string | undefined {
  if (model.positive === undefined) return affirmativeClass(classes);
  const given = String(model.positive);
  return (
    classNamed(given, classes, column.type) ??
    refuse(model, ['positive'], `"${column.name}" is never "${given}". ${suggest(given, classes)}`)
  );
}

/** Finds a class as a user would write it: `1` for `1.0`, and `Yes` for a boolean's `true`. */
export function classNamed(name: string, classes: string[], type: string): string | undefined {
  const kind = kindOf({ name, type });
  const meansFalse = /^(false|f|0|no|n|n[aã]o|falso)$/i.test(name);
  const meansTrue = AFFIRMATIVE.test(name) || OPPOSITE_LETTERS.has(name.toLowerCase());
  const alike = (label: string): boolean => {
    if (kind === 'number') return Number(label) === Number(name);
    if (kind === 'boolean') return label === 'true' ? meansTrue : meansFalse;
    return label.toLowerCase() === name.toLowerCase();
  };
  return classes.includes(name) ? name : classes.find(alike);
}
