import { setImmediate } from 'node:timers/promises';
import { MedallionError } from '../core/errors.ts';
import { quoteName } from '../core/sql-text.ts';
import { suggest } from '../core/suggest.ts';
import type { Task } from '../core/task.ts';
import { findColumn, nameList } from '../lakehouse/columns.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import type { Lakehouse } from '../lakehouse/lakehouse.ts';
import { outputCount } from '../learn/data.ts';
import { sliceRows } from '../learn/row-batches.ts';
import type { ExplainOptions, Explanation, PlotValue } from '../protocol/explanations.ts';
import type { Column } from '../protocol/tables.ts';
import { kindOf } from './column-kinds.ts';
import { featureSql, sumByColumn } from './encoding.ts';
import { openPredictor, shapValues } from './fitted-model.ts';
import { streamNumbers } from './number-stream.ts';
import { checkSignature } from './signature.ts';
import { originRows } from './splits.ts';
import type { StoredModel } from './stored-model.ts';
import { classNamed } from './target.ts';

const ROWS = { usual: 300, most: 10_000 };
/** Few enough that a deep forest can still be cancelled promptly. */
const ROWS_PER_TURN = 8;
const CHOSEN = 'explained_rows';
const AXES = {
  number: 'number',
  date: 'time',
  timestamp: 'time',
  boolean: 'category',
  text: 'category',
} as const;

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
  // Drawing by position, not by value, keeps repeated rows from filling the whole sample.
  const drawn = `SELECT ${names} FROM (${relation}) ORDER BY hash(row_number() OVER ()) LIMIT ${rows}`;
  await session.run(`CREATE TEMP TABLE ${CHOSEN} AS FROM (${drawn}) ORDER BY ${names}`);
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

/** Each row's prediction, its SHAP value for each column, and the value that those start from. */
async function attribute(session: Session, model: StoredModel, label: number, task: Task) {
  const { fitted, encoding } = model;
  if (fitted.kind === 'python') throw new MedallionError('unsupported', 'Not a built-in model.');
  const width = outputCount(fitted.objective);
  const output = width === 1 ? 0 : label;
  // A binary model scores only its positive class, and the other class is its mirror image.
  const mirrored = model.task === 'binary' && label === 0;
  const rows = [];
  await using predictor = await openPredictor(fitted);
  for await (const batch of streamNumbers(session, `FROM ${CHOSEN}`, encoding.map(featureSql))) {
    const predicted = await predictor.predict(batch);
    for (let start = 0; start < batch.rows; start += ROWS_PER_TURN) {
      await setImmediate(undefined, { signal: task.signal });
      task.progress({ message: 'Explaining', fraction: start / batch.rows });
      const slice = sliceRows(batch, start, ROWS_PER_TURN);
      const shap = shapValues(fitted, slice).map((value) => (mirrored ? -value : value));
      for (let row = 0; row < slice.rows; row++) {
        const own = shap.subarray((row * width + output) * (encoding.length + 1));
        const prediction = predicted[(start + row) * width + output]!;
        rows.push({
          byColumn: sumByColumn(encoding, own),
          base: own[encoding.length]! + Number(mirrored && fitted.kind === 'forest'),
          prediction: mirrored ? 1 - prediction : prediction,
        });
      }
    }
  }
  return rows;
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
  const rows = await attribute(session, model, label, task);
  if (!rows[0]) throw new MedallionError('data', 'No row meets the condition. Check it.');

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
  const classScale = model.fitted.kind === 'forest' ? 'probability' : 'log_odds';
  return {
    task: model.task,
    target: model.target,
    ...(!regression && { class: model.classes[label], classes: model.classes }),
    scale: regression ? 'target' : classScale,
    base_value: rows[0].base,
    features: features.sort((a, b) => b.mean_abs_shap - a.mean_abs_shap),
    rows: rows.map(({ base, byColumn, prediction }, row) => ({
      label: labels[row]!.label,
      output: base + sum(byColumn.values()),
      prediction,
    })),
  };
}
