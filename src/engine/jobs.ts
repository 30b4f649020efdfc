import type { Task } from '../core/task.ts';
import { declaredModel } from '../project/project.ts';
import type { Jobs } from '../protocol/requests.ts';
import { assistJobs } from './assist-handlers.ts';
import { automationJobs } from './automation-handlers.ts';
import { mlflowServerAt } from './connections.ts';
import { doctorJobs } from './doctor-handlers.ts';
import type { Handlers } from './handler.ts';
import type { OpenProject } from './open-project.ts';
import { registryJobs } from './registry-handlers.ts';
import { servingJobs } from './serving-handlers.ts';

/** Also after a failure, since a run that fails a gate has registered a version by then. */
async function recordingPins<T>(open: OpenProject, task: Task, job: () => Promise<T>): Promise<T> {
  const { project } = open;
  try {
    return await job();
  } finally {
    await (await import('../pipeline/pins.ts')).recordPins(project, task);
  }
}

/** Each job loads its own code, so that a command starts as fast as its work allows. */
export const jobs: Handlers<keyof Jobs> = {
  ...assistJobs,
  ...automationJobs,
  ...doctorJobs,
  ...servingJobs,

  async 'project/create'({ folder }, { example, params }, task) {
    const { createProject } = await import('../project/create.ts');
    await createProject(folder, example, params, task);
    return { folder };
  },

  async 'sources/inspect'({ folder }, { source, options }, task) {
    const { previewSource } = await import('../lakehouse/ingest/preview.ts');
    const { parseTypedOptions } = await import('../project/add-source.ts');
    return previewSource(folder, source, parseTypedOptions(options), task.signal);
  },

  async 'pipeline/run'(open, options, task) {
    const { runPipeline } = await import('../pipeline/run.ts');
    return recordingPins(open, task, () => runPipeline(open, options, task));
  },

  async 'tables/build'(
    open,
    { tables = [], force = false, discard_missing: discardMissing },
    task,
  ) {
    const { buildTables } = await import('../pipeline/build.ts');
    const options = { tables, force, discardMissing };
    return recordingPins(open, task, () => buildTables(open, options, task));
  },

  async 'tables/profile'({ lakehouse }, { table, version }, task) {
    const { profileRelation } = await import('../lakehouse/profile/profile.ts');
    using session = await lakehouse.session(task.signal);
    const versions = version === undefined ? {} : { [table]: version };
    const { sql, columns } = await lakehouse.read(session, table, { versions });
    return await profileRelation(session, sql, columns, task);
  },

  async 'tables/export'({ lakehouse }, { rows, file }, task) {
    const { exportQuery } = await import('../lakehouse/export/export-query.ts');
    return exportQuery(lakehouse, rows, file, task);
  },

  'tables/restore': async (...call) => (await import('../pipeline/upkeep.ts')).restore(...call),
  'tables/compact': async (...call) => (await import('../pipeline/upkeep.ts')).compact(...call),
  'tables/vacuum': async (...call) => (await import('../pipeline/upkeep.ts')).vacuum(...call),
  'tables/drop': async (...call) => (await import('../pipeline/drop.ts')).drop(...call),
  'tables/rename': async (...call) =>
    (await import('../pipeline/rename/rename.ts')).rename(...call),

  async 'models/train'(open, { model }, task) {
    const { prepareFor } = await import('../pipeline/prepare.ts');
    const { trainVersion } = await import('../registry/train-version.ts');
    const spec = declaredModel(open.project, model);
    await prepareFor(open, 'model', spec, task);
    return recordingPins(open, task, () => trainVersion(open, spec, task));
  },

  ...registryJobs,

  async 'models/drift'(open, { model, where }, task) {
    const { prepareFor } = await import('../pipeline/prepare.ts');
    const { checkDrift } = await import('../monitoring/drift.ts');
    const spec = declaredModel(open.project, model);
    await prepareFor(open, 'drift', spec, task);
    return checkDrift(open, spec, { where }, task);
  },

  async 'runs/reproduce'(open, { run_id }, task) {
    const { reproduceRun } = await import('../training/reproduce/reproduce.ts');
    return reproduceRun(open, run_id, task);
  },

  async 'exchange/push'(open, request, task) {
    const { push } = await import('../exchange/push/push.ts');
    return push(open, await mlflowServerAt(request.to), request, task);
  },

  async 'exchange/import'(open, store, task) {
    const { importStore } = await import('../exchange/import/import-store.ts');
    return importStore(open, store, task);
  },

  async 'mlproject/run'(open, request, task) {
    const { runEntryPoint } = await import('../pipeline/entry-point.ts');
    return runEntryPoint(open, request, task);
  },

  async 'models/explain'(open, request, task) {
    const { explainModel } = await import('../training/explain.ts');
    const { loadVersion } = await import('../registry/load-version.ts');
    const { explainedVersion } = await import('../registry/choose-version.ts');
    const model = await loadVersion(open, explainedVersion(open, request), task);
    return explainModel(open.lakehouse, model, request, task);
  },
};
