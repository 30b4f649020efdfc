import type { DuckDBAppender, DuckDBDataChunk } from '@duckdb/node-api';
import bindings from '@duckdb/node-bindings';
import { MedallionError } from '../core/errors.ts';
import { MB } from '../core/memory.ts';
import { quoteName } from '../core/sql-text.ts';
import type { Task } from '../core/task.ts';
import { emptyRelation } from '../lakehouse/columns.ts';
import { openDatabase, Session } from '../lakehouse/duckdb.ts';
import type { Lakehouse } from '../lakehouse/lakehouse.ts';
import { predictedClass } from '../learn/metrics/classification.ts';
import { predictions } from '../training/predict-stream.ts';
import { predictionSql } from '../training/predict.ts';
import { checksumSql } from '../training/side-table.ts';
import { isMissingSql, watchedInputs } from './missing-features.ts';
import { bandsSql } from './risk-bands.ts';
import { actualSql, errorSql } from './score-columns.ts';
import type { ScorePlan } from './score-plan.ts';

/** What does not fit goes to temporary files, so any number of rows takes the same memory. */
const SHEET_MEMORY = { maxBytes: 300 * MB, bytesPerThread: 75 * MB };
const VALUE = '"#value"';

/** The scores of a plan's rows, in a database of their own. */
export interface ScoreSheet extends Disposable {
  session: Session;
  /** A relation of that session, with all of a score table's columns but its provenance. */
  scores: string;
  rows: number;
  /** How many rows lack a feature that training nearly always had. */
  incomplete: number;
}

type Tally = Pick<ScoreSheet, 'rows' | 'incomplete'>;

/** `session` is the one that the plan was made in. */
export async function fillSheet(
  lakehouse: Lakehouse,
  session: Session,
  plan: ScorePlan,
  task: Task,
): Promise<ScoreSheet> {
  const database = await openDatabase({}, SHEET_MEMORY);
  const own = await Session.open(database, task.signal);
  const dispose = (): void => {
    own[Symbol.dispose]();
    database.closeSync();
  };
  try {
    const tally = await predictInto(own, { lakehouse, session }, plan, task);
    return { session: own, scores: scoresSql(plan), ...tally, [Symbol.dispose]: dispose };
  } catch (error) {
    dispose();
    throw error;
  }
}

function scoresSql({ model, carried, target, edges }: ScorePlan): string {
  const selected = [
    ...carried.map(({ name }) => quoteName(name)),
    predictionSql(model, model.task === 'multiclass' ? `${VALUE}::INTEGER` : VALUE),
    ...(edges ? bandsSql(edges) : []),
    ...(target ? ['actual', errorSql(model.task)] : []),
  ];
  return `SELECT ${selected.join(', ')} FROM sheet`;
}

/**
 * The carried columns come from a second reading, whose chunks go into the sheet as they are,
 * whatever their types. Each row brings a checksum, which its prediction then overwrites.
 */
async function predictInto(
  sheet: Session,
  { lakehouse, session }: { lakehouse: Lakehouse; session: Session },
  plan: ScorePlan,
  task: Task,
): Promise<Tally> {
  const { model, table, where, read, only, carried, target } = plan;
  const names = carried.map(({ name }) => quoteName(name));
  const checksum = checksumSql(target ? [...names, quoteName(target.name)] : names);
  const selected = [`(${checksum})::DOUBLE AS ${VALUE}`, ...names];
  if (target) selected.push(actualSql(model, target));

  using beside = await lakehouse.session(task.signal);
  const options = { lookups: model.origin.lookups, where, versions: read.inputs };
  const again = only ?? (await lakehouse.read(beside, table, options)).sql;
  const query = `SELECT ${selected.join(', ')} FROM (${again})`;
  await sheet.run(`CREATE TABLE sheet AS ${emptyRelation(await beside.columns(query))}`);

  const appender = await sheet.connection.createAppender('sheet');
  try {
    // An incomplete row has its checksum's bits flipped, so that counting them takes no pass of its own.
    const isIncomplete = watchedInputs(plan).map(isMissingSql).join(' OR ') || 'false';
    const alongside = `xor((${checksum})::INTEGER, -(${isIncomplete})::INTEGER)`;
    const batches = predictions(session, model, { relation: only ?? read.sql, alongside }, task);
    const classes = model.task === 'multiclass' ? model.classes.length : undefined;
    return await merge(batches, beside.chunks(query), appender, classes);
  } finally {
    appender.closeSync();
  }
}

async function merge(
  batches: ReturnType<typeof predictions>,
  chunks: AsyncGenerator<DuckDBDataChunk>,
  appender: DuckDBAppender,
  classes: number | undefined,
): Promise<Tally> {
  let batch: { predicted: Float64Array; other: Float64Array } | undefined;
  let at = 0;
  let rows = 0;
  let incomplete = 0;
  try {
    for await (const chunk of chunks) {
      const vector = bindings.data_chunk_get_vector(chunk.chunk, 0);
      const bytes = bindings.vector_get_data(vector, 8 * chunk.rowCount);
      const values = new Float64Array(
        bytes.buffer as ArrayBuffer,
        bytes.byteOffset,
        chunk.rowCount,
      );
      for (let row = 0; row < values.length; row++, at++) {
        if (!batch || at === batch.other.length) {
          batch = (await batches.next()).value as typeof batch;
          at = 0;
        }
        if (!batch) throw outOfStep();
        if (batch.other[at] === ~Number(values[row])) incomplete++;
        else if (batch.other[at] !== values[row]) throw outOfStep();
        values[row] = classes
          ? predictedClass(batch.predicted, at, classes)
          : (batch.predicted[at] ?? NaN);
      }
      bindings.copy_data_to_vector(vector, 0, values.buffer, values.byteOffset, values.byteLength);
      appender.appendDataChunk(chunk);
      rows += values.length;
    }
    if (at < (batch?.other.length ?? 0) || !(await batches.next()).done) throw outOfStep();
    return { rows, incomplete };
  } finally {
    await batches.return(undefined);
  }
}

function outOfStep(): MedallionError {
  return new MedallionError(
    'data',
    'The rows changed between two readings, so nothing was scored. "where" must pick the same ' +
      'rows each time, so it cannot call random().',
  );
}
