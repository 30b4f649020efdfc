import { MedallionError } from '../core/errors.ts';
import { quoteName } from '../core/sql-text.ts';
import { suggest } from '../core/suggest.ts';
import type { Task } from '../core/task.ts';
import { findColumn, nameList } from '../lakehouse/columns.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import type { Lakehouse } from '../lakehouse/lakehouse.ts';
import type { ExplainOptions, Explanation, PlotValue } from '../protocol/explanations.ts';
import type { Column } from '../protocol/tables.ts';
import { attribute, mirrored } from './attribution.ts';
import { kindOf } from './column-kinds.ts';
import { checkSignature } from './signature.ts';
import { originRows } from './splits.ts';
import type { StoredModel } from './stored-model.ts';
import { classNamed } from './target.ts';

const ROWS = { usual: 300, most: 10_000 };
const CHOSEN = 'explained_rows';
const AXES = {
  number: 'number',
  date: 'time',
  timestamp: 'time',
  boolean: 'category',
  text: 'category',
} as const;

/** Drawing by position, not by value, keeps repeated rows from filling the whole sample. */
const drawn = (relation: string, names: string, rows: number): string =>
  `SELECT ${names} FROM (${relation}) ORDER BY hash(row_number() OVER ()) LIMIT ${rows}`;

/** Copies the rows to explain into `CHOSEN`, and gives the key columns that they have. */
async function chooseRows(
  lakehouse: Lakehouse,
  session: Session,
  model: StoredModel,
  { where, rows = ROWS.usual }: ExplainOptions,
): Promise<Column[]> {
  if (!Number.isInteger(rows) || rows < 1 || rows > ROWS.most) {
    throw new MedallionError('usage', `The rows to explain must number from 1 to ${ROWS.most}.`);
  }
  const { table, lookups } = model.origin;
  const relation =
    where === undefined
      ? await originRows(lakehouse, session, model, 'test')
      : (await lakehouse.read(session, table, { lookups, where })).sql;
  const columns = await session.columns(relation);
  checkSignature(model.inputs, columns);
  const key = model.key.flatMap((name) => findColumn(name, columns) ?? []);
  const names = nameList([...key, ...model.inputs]);
  const sample = drawn(relation, names, rows);
  await session.run(`CREATE TEMP TABLE ${CHOSEN} AS FROM (${sample}) ORDER BY ${names}`);
  return key;
}

async function readValues(session: Session, column: Column): Promise<PlotValue[]> {
  const name = quoteName(column.name);
  const shown =
    kindOf(column) === 'number'
      ? `if(isfinite(${name}::DOUBLE), ${name}::DOUBLE, NULL)`
      : `${name}::VARCHAR`;
  const rows = await session.rows<{ value: PlotValue }>(`SELECT ${shown} AS value FROM ${CHOSEN}`);
  return rows.map(({ value }) => value);
}

function explainedClass({ task, classes, target, targetType }: StoredModel, name?: string): number {
  if (name === undefined) return task === 'binary' ? 1 : 0;
  const label = classNamed(name, classes, targetType);
  if (label !== undefined) return classes.indexOf(label);
  const advice = task === 'regression' ? 'It is a number.' : suggest(name, classes);
  throw new MedallionError('usage', `"${target}" has no class "${name}". ${advice}`);
}

const sum = (values: Iterable<number>): number => [...values].reduce((a, b) => a + b, 0);

export async function explainModel(
  lakehouse: Lakehouse,
  model: StoredModel,
  options: ExplainOptions,
  task: Task,
): Promise<Explanation> {
  const label = explainedClass(model, options.class);
  using session = await lakehouse.session(task.signal);
  const key = await chooseRows(lakehouse, session, model, options);
  const relation = `FROM ${CHOSEN}`;
  if ((await session.count(relation)) === 0) {
    throw new MedallionError('data', 'No row meets the condition. Check it.');
  }
  const background = async (count: number): Promise<string> =>
    drawn(await originRows(lakehouse, session, model, 'train'), nameList(model.inputs), count);
  const output = model.task === 'multiclass' ? label : 0;
  const found = await attribute({ session, model, relation, output, background, task });
  const { rows, classScale, estimated } =
    model.task === 'binary' && label === 0 ? mirrored(found) : found;

  const features = [];
  for (const column of model.inputs) {
    const shap = rows.map(({ byColumn }) => byColumn.get(column.name)!);
    features.push({
      name: column.name,
      kind: AXES[kindOf(column) ?? 'text'],
      importance: model.importance[column.name] ?? 0,
      mean_abs_shap: sum(shap.map(Math.abs)) / shap.length,
      values: await readValues(session, column),
      shap,
    });
  }
  const keyText =
    key.length > 0 ? `concat_ws(', ', ${nameList(key)})` : `'row ' || row_number() OVER ()`;
  const labels = await session.rows<{ label: string }>(`SELECT ${keyText} AS label FROM ${CHOSEN}`);

  const regression = model.task === 'regression';
  if (Object.keys(model.importance).length === 0) {
    // A model that a user logged has no importance of its own.
    const total = sum(features.map((feature) => feature.mean_abs_shap)) || 1;
    for (const feature of features) feature.importance = feature.mean_abs_shap / total;
  }
  return {
    task: model.task,
    target: model.target,
    ...(!regression && { class: model.classes[label], classes: model.classes }),
    scale: regression ? 'target' : classScale,
    ...(estimated && { estimated }),
    base_value: rows[0]!.base,
    features: features.sort((a, b) => b.mean_abs_shap - a.mean_abs_shap),
    rows: rows.map(({ base, byColumn, prediction }, row) => ({
      label: labels[row]!.label,
      output: base + sum(byColumn.values()),
      prediction,
    })),
  };
}
