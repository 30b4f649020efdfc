import { setImmediate as nextTurn } from 'node:timers/promises';
import { digestOf } from '../../core/digest.ts';
import type { Task } from '../../core/task.ts';
import type { StateDatabase } from '../../tracking/database.ts';
import * as experiments from '../../tracking/experiments.ts';
import type { TrackingStore } from '../../tracking/tracking-store.ts';
import type { ArtifactCopier } from './artifact-copier.ts';
import type { ForeignExperiment } from './foreign-store.ts';
import { freeName } from './free-name.ts';
import { importLoggedModel, importRun } from './import-run.ts';
import type { Report } from './report.ts';

export interface Importing {
  tracking: TrackingStore;
  artifacts: ArtifactCopier;
  report: Report;
  task: Task;
}

export async function importExperiment(
  importing: Importing,
  foreign: ForeignExperiment,
): Promise<void> {
  const { tracking, artifacts, report, task } = importing;
  const { database } = tracking;
  const runs = foreign.runs();
  const models = foreign.loggedModels();
  // Every store has a Default experiment, used or not.
  if (foreign.experiment_id === '0' && runs.length + models.length === 0) return;
  const id = report.attempt(`the experiment "${foreign.name}" and its runs`, () =>
    database.transaction(() => homeOf(database, foreign, report)),
  );
  if (id === undefined) return;

  const isDeleted = foreign.lifecycle_stage === 'deleted';
  const steps = [
    ...runs.map((run) => () => {
      const work = () => importRun(importing, run.read(), { experiment_id: id, isDeleted });
      return report.attempt(`run ${run.id}`, work);
    }),
    ...models.map((model) => () => {
      const work = () => importLoggedModel(importing, model.read(), id);
      return report.attempt(`the logged model ${model.id}`, work);
    }),
  ];
  for (const [done, step] of steps.entries()) {
    // Nothing else here gives a request to cancel its turn.
    await nextTurn(undefined, { signal: task.signal });
    if (done % 50 === 0) {
      task.progress({ message: `Importing ${foreign.name}`, fraction: done / steps.length });
    }
    const files = step();
    if (files) await artifacts.copy(files.from, files.to);
  }
}

/** The experiment that its runs go into: the same as last time, even if it has been renamed. */
function homeOf(database: StateDatabase, foreign: ForeignExperiment, report: Report): string {
  const { experiment_id, name, creation_time, last_update_time, lifecycle_stage } = foreign;
  const origin = digestOf([experiment_id, creation_time ?? name]);
  const mark = { key: `medallion.imported.${origin}`, value: name };
  const marked = 'SELECT CAST(owner AS TEXT) FROM experiment_tags WHERE key = ?';
  const [known] = database.column<string>(marked, mark.key);
  if (known !== undefined) return known;

  const namesake = experiments.experimentNamed(database, name);
  if (namesake?.lifecycle_stage === 'active') {
    const { experiment_id: id, tags: own = [] } = namesake;
    const added = foreign.tags.filter(({ key }) => !own.some((tag) => tag.key === key));
    for (const tag of [...added, mark]) experiments.setExperimentTag(database, id, tag);
    if (id !== '0')
      report.warn(`The project has an experiment "${name}" too, so its runs join it.`);
    return id;
  }

  const free = freeName(name, (each) => !!experiments.experimentNamed(database, each));
  if (free !== name) report.warn(`A deleted experiment is named "${name}", so this is "${free}".`);
  const tags = [...foreign.tags, mark];
  const id = experiments.createExperiment(database, {
    ...{ name: free, tags, creation_time, last_update_time },
  });
  if (lifecycle_stage === 'deleted') experiments.setExperimentLifecycle(database, id, 'deleted');
  report.result.experiments++;
  return id;
}
