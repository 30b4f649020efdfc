import path from 'node:path';
import { MedallionError } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import type { ModelVersion } from '../protocol/models.ts';
import type { Column } from '../protocol/tables.ts';
import { keepLearnedRows, type LoadedVersion } from '../registry/learned-rows.ts';
import { loadVersion } from '../registry/load-version.ts';
import type { Services } from '../registry/services.ts';
import { originRows } from '../training/splits.ts';
import type { StoredModel } from '../training/stored-model.ts';
import { aggregateRows, tallyFeatures } from './aggregate-rows.ts';
import { isOrdered, type Aggregates } from './aggregates.ts';
import {
  completeBaseline,
  readBaseline,
  writeBaseline,
  type Baseline,
  type TestContents,
} from './baseline-store.ts';
import { fixCalendar, isCalendar, timeColumnsOf } from './calendar.ts';
import { fitRows } from './fit-rows.ts';
import { measureGrouping } from './groups.ts';
import { divideRows } from './periods.ts';

/** A version, with the means to read the rows that it was trained and tested on. */
interface Source extends LoadedVersion {
  services: Services;
  session: Session;
  task: Task;
  folder: string;
  timeColumns: string[];
}

const isFailure = (error: unknown): error is MedallionError =>
  error instanceof MedallionError && error.reason !== 'cancelled';

/** The baseline stored with a version. If it has none yet, one is made from its training rows. */
export async function baselineOf(
  services: Services,
  version: ModelVersion,
  model: StoredModel,
  task: Task,
): Promise<Baseline> {
  // Beside the model and not in it, so that whoever loads the model does not download this too.
  const folder = path.join(`${services.registry.modelFolder(version)}-baseline`, version.name);
  const stored = await readBaseline(folder);
  if (stored?.isComplete) return stored;

  const subject = `${version.name} version ${version.version}`;
  task.progress({ message: `Storing the drift baseline of ${subject}` });
  using session = await services.lakehouse.session(task.signal);
  const timeColumns = timeColumnsOf(model, services.project.models.get(version.name));
  const source = { services, session, task, version, model, folder, timeColumns };
  try {
    await (stored ? upgradeBaseline(source, stored) : storeBaseline(source));
  } catch (error) {
    if (!isFailure(error)) throw error;
    // What release 0.1.0 stored serves for most checks, and the report says which it does not.
    if (stored) return stored;
    const message = `${subject} has no drift baseline, and its training rows gave none. ${error.message}`;
    throw new MedallionError(error.reason, message, { cause: error });
  }
  return (await readBaseline(folder))!;
}

/** For after a promotion, while the training rows are still there. It never undoes one. */
export async function keepBaseline(services: Services, name: string, task: Task): Promise<void> {
  const version = services.registry.production(name);
  if (!version || !services.project.models.has(name)) return;
  try {
    const model = await loadVersion(services, version, task);
    await baselineOf(services, version, model, task);
    const { lakehouse, registry } = services;
    using session = await lakehouse.session(task.signal);
    await keepLearnedRows({ lakehouse, registry, session, task }, { version, model });
  } catch (error) {
    if (!isFailure(error)) throw error;
    task.warn(error.message);
  }
}

async function rowsOfPart({ services, session, model, task }: Source, part: 'learned' | 'test') {
  const sql = await originRows(services.lakehouse, session, model, part);
  const columns = await session.columns(sql);
  const { relation } = await fitRows(session, model, { sql, columns }, task);
  const division = await divideRows(session, relation, undefined);
  if (division.rows > 0) return { ...division, relation };
  const rows = part === 'test' ? 'test rows' : 'training rows';
  throw new MedallionError('data', `There are no ${rows}. Check "where" and "split".`);
}

async function storeBaseline(source: Source): Promise<void> {
  const { session, model, folder, timeColumns } = source;
  const training = await rowsOfPart(source, 'learned');
  const calendar: Column[] = [];
  async function* features(): Aggregates['features'] {
    for await (const feature of tallyFeatures(session, { ...training, features: model.inputs })) {
      if (isCalendar(feature.column, feature.all, timeColumns)) calendar.push(feature.column);
      yield feature;
    }
  }
  await writeBaseline(folder, {
    rows: training.rows,
    features: features(),
    orderedFeatures: model.inputs.filter(isOrdered).length,
    test: () => describeTestRows(source, calendar, training.relation),
  });
}

async function upgradeBaseline(source: Source, stored: Baseline): Promise<void> {
  const training = await rowsOfPart(source, 'learned');
  const calendar: Column[] = [];
  for (const column of source.model.inputs) {
    const tally = await stored.feature(column.name);
    if (isCalendar(column, tally, source.timeColumns)) calendar.push(column);
  }
  const test = await describeTestRows(source, calendar, training.relation);
  await completeBaseline(source.folder, test);
}

async function describeTestRows(
  source: Source,
  calendarColumns: Column[],
  training: string,
): Promise<TestContents> {
  const { session, version, task } = source;
  const model = source.model.tested ?? source.model;
  const rows = await rowsOfPart(source, 'test');
  const test = await aggregateRows(
    session,
    model,
    { ...rows, features: [], hasTarget: true },
    task,
  );
  const calendar = await fixCalendar(session, rows.relation, calendarColumns);
  const fixed = calendar.length > 0 ? await test.fixedScore?.(calendar) : undefined;
  // Nothing says which rows the metrics of a user's own run were measured on.
  const isLogged = model.fitted.kind === 'python' && model.fitted.logged;
  const { metrics, evidence } = test.performance.all ?? {};
  return {
    measured: {
      rows: test.rows,
      metrics: { ...metrics, ...(isLogged ? {} : version.metrics) },
      evidence,
    },
    score: test.score.all,
    fixed: fixed && { calendar, score: fixed.all },
    grouping: await measureGrouping(session, model, { training, test: rows.relation }, task),
  };
}
