import path from 'node:path';
import { errorCode, MedallionError } from '../../core/errors.ts';
import type { Task } from '../../core/task.ts';
import type { ImportResult } from '../../protocol/exchange.ts';
import type { Services } from '../../registry/services.ts';
import { kindOf } from '../../tracking/artifacts.ts';
import { ArtifactCopier } from './artifact-copier.ts';
import { isFileStore, openFileStore } from './file-store.ts';
import { importExperiment } from './import-experiment.ts';
import { importModel } from './import-model.ts';
import { Report } from './report.ts';
import { openSqlStore } from './sql-store.ts';

/** Copies an `mlflow.db` or `mlruns` into the project. `artifacts` is one more place to look. */
export async function importStore(
  { project, tracking }: Pick<Services, 'project' | 'tracking'>,
  given: { path: string; artifacts?: string },
  task: Task,
): Promise<ImportResult> {
  const place = findStore(given.path);
  if (given.artifacts !== undefined && kindOf(given.artifacts) !== 'folder') {
    throw new MedallionError('not-found', `There is no folder ${given.artifacts}.`);
  }
  const report = new Report(place, task);
  task.progress({ message: `Reading ${path.basename(place)}` });
  using store =
    kindOf(place) === 'file' ? openSqlStore(place, report.warn) : openFileStore(place, report);
  const nearby = [given.artifacts ?? [], store.nearby].flat();
  const artifacts = new ArtifactCopier(nearby, report, task);
  const importing = { tracking, artifacts, report, task };

  try {
    for (const experiment of store.experiments()) await importExperiment(importing, experiment);
    artifacts.sayWhatWasNotFound();
    for (const model of store.registeredModels()) {
      report.attempt(`the model "${model.name}"`, () =>
        importModel(importing, model, [...project.models.keys()]),
      );
    }
  } catch (error) {
    if (errorCode(error) !== 'SQLITE_CORRUPT') throw error;
    throw new MedallionError('data', `${place} is damaged. What could be read has been imported.`);
  }
  return report.result;
}

/** The store itself, or a folder that holds exactly one. */
function findStore(given: string): string {
  const kind = kindOf(given);
  if (kind === undefined) throw new MedallionError('not-found', `There is nothing at ${given}.`);
  if (kind === 'file' || isFileStore(given)) return given;

  const [database, mlruns] = [path.join(given, 'mlflow.db'), path.join(given, 'mlruns')];
  const [found, second] = [
    ...(kindOf(database) === 'file' ? [database] : []),
    ...(kindOf(mlruns) === 'folder' && isFileStore(mlruns) ? [mlruns] : []),
  ];
  if (found !== undefined && second === undefined) return found;
  if (second) {
    throw new MedallionError(
      'usage',
      `${given} holds both mlflow.db and mlruns. Name one of them.`,
    );
  }
  throw new MedallionError(
    'not-found',
    `${given} holds no MLflow experiments. If it holds only artifacts, name the mlflow.db ` +
      'that goes with it.',
  );
}
