import path from 'node:path';
import { MedallionError } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import type { ModelVersion } from '../protocol/models.ts';
import { loadVersion } from '../registry/load-version.ts';
import type { Services } from '../registry/services.ts';
import { originRows } from '../training/splits.ts';
import type { StoredModel } from '../training/stored-model.ts';
import { aggregateRows, type Rows } from './aggregate-rows.ts';
import { isOrdered } from './aggregates.ts';
import { readBaseline, writeBaseline, type Baseline } from './baseline-store.ts';
import { fitRows } from './fit-rows.ts';
import { divideRows } from './periods.ts';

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
  if (stored) return stored;

  const subject = `${version.name} version ${version.version}`;
  task.progress({ message: `Storing the drift baseline of ${subject}` });
  try {
    await storeBaseline(services, { version, model, folder }, task);
  } catch (error) {
    if (!(error instanceof MedallionError) || error.reason === 'cancelled') throw error;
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
    await baselineOf(services, version, await loadVersion(services, version, task), task);
  } catch (error) {
    if (!(error instanceof MedallionError) || error.reason === 'cancelled') throw error;
    task.warn(error.message);
  }
}

async function storeBaseline(
  { lakehouse }: Services,
  { version, model, folder }: { version: ModelVersion; model: StoredModel; folder: string },
  task: Task,
): Promise<void> {
  using session = await lakehouse.session(task.signal);
  async function aggregate(part: 'train' | 'test', wanted: Pick<Rows, 'features' | 'hasTarget'>) {
    const sql = await originRows(lakehouse, session, model, part);
    const columns = await session.columns(sql);
    const { relation } = await fitRows(session, model, { sql, columns }, task);
    const division = await divideRows(session, relation, undefined);
    if (division.rows > 0)
      return aggregateRows(session, model, { ...division, relation, ...wanted }, task);
    throw new MedallionError('data', `There are no ${part} rows. Check "where" and "split".`);
  }

  // Nothing says which rows the metrics of a user's own run were measured on.
  const isLogged = model.fitted.kind === 'python' && model.fitted.logged;
  const { score, performance } = await aggregate('test', { features: [], hasTarget: isLogged });
  await writeBaseline(folder, {
    test: {
      score: score.all,
      metrics: isLogged ? (performance.all?.metrics ?? {}) : version.metrics,
    },
    training: await aggregate('train', { features: model.inputs, hasTarget: false }),
    orderedFeatures: model.inputs.filter(isOrdered).length,
  });
}
