import { toProblem } from '../core/errors.ts';
import type { Queries } from '../protocol/requests.ts';
import { compareRuns } from '../tracking/compare.ts';
import { assistQueries } from './assist-handlers.ts';
import { automationQueries } from './automation-handlers.ts';
import { connectionHandlers } from './connection-handlers.ts';
import { driftQueries } from './drift-handlers.ts';
import { findingQueries } from './finding-queries.ts';
import type { Handlers } from './handler.ts';
import { liveQueries } from './live-queries.ts';
import { registryQueries } from './registry-handlers.ts';
import { runQueries } from './run-queries.ts';
import { startServerThread } from './server-threads.ts';

export const queries: Handlers<keyof Queries> = {
  ...registryQueries,
  ...runQueries,
  ...findingQueries,
  ...connectionHandlers,
  async 'examples/list'() {
    const { EXAMPLES } = await import('../project/examples.ts');
    return EXAMPLES.map(({ name, description }) => ({ name, description }));
  },

  'project/outline': ({ project }) => ({
    name: project.name,
    environments: project.environments,
    tables: [...project.tables.values()].map(({ name, kind, locate }) => ({
      name,
      kind,
      location: locate(),
    })),
    models: [...project.models.values()].map(({ name, table, task, target, locate }) => ({
      name,
      table,
      task,
      target,
      location: locate(),
    })),
    dashboards: [...project.dashboards.values()].map(({ name, description, charts }) => ({
      name,
      description,
      charts: charts.map(({ title, location }) => ({ title, location })),
    })),
  }),

  async 'project/check'(open, _, task) {
    const { checkProject } = await import('../pipeline/check.ts');
    return checkProject(open, task).then(() => null, toProblem);
  },

  async 'project/lineage'(open, _, task) {
    const { lineageOf } = await import('../pipeline/lineage.ts');
    return lineageOf(open, task);
  },

  async 'project/addModel'({ lakehouse }, { text, table, target }, task) {
    const { proposeModel } = await import('../pipeline/propose-model.ts');
    const { addEntry } = await import('../project/edit.ts');
    const { name, settings } = await proposeModel(lakehouse, table, target, task);
    return addEntry(text, 'models', name, settings);
  },

  async 'project/addTable'(_, { text, table, source, options }) {
    const { addSourceTable } = await import('../project/add-source.ts');
    return addSourceTable(text, table, source, options);
  },

  'tables/list': ({ lakehouse }, options) => lakehouse.list(options),

  'tables/describe': async ({ lakehouse }, { table }) => (await lakehouse.describe(table)) ?? null,

  async 'tables/quality'({ lakehouse }, { table, version }) {
    const { qualityOf } = await import('../lakehouse/quality.ts');
    return qualityOf(lakehouse, table, version);
  },

  'tables/history': ({ lakehouse }, { table, limit }) => lakehouse.history(table, limit),

  async 'tables/page'({ lakehouse }, request, task) {
    const { queryPage } = await import('../lakehouse/query/page.ts');
    return queryPage(lakehouse, request, task.signal);
  },

  async 'tables/copy'({ lakehouse }, request, task) {
    const { copyRange } = await import('../lakehouse/query/page.ts');
    return copyRange(lakehouse, request, task.signal);
  },

  async 'tables/chart'({ lakehouse }, { rows, settings }, task) {
    const { selectionChart } = await import('../lakehouse/charts/chart-data.ts');
    return selectionChart(lakehouse, rows, settings, task.signal);
  },

  async 'dashboards/chart'({ lakehouse }, address, task) {
    const { dashboardChart } = await import('../lakehouse/charts/chart-data.ts');
    return dashboardChart(lakehouse, address, task.signal);
  },

  async 'sql/complete'({ lakehouse }, cursor) {
    const { completeSql } = await import('../lakehouse/completion/complete.ts');
    const { vocabularyOf } = await import('../lakehouse/completion/vocabulary.ts');
    return completeSql(cursor, await vocabularyOf(lakehouse));
  },

  async 'sql/meaning'({ lakehouse }, cursor) {
    const { meaningAt } = await import('../lakehouse/completion/meaning.ts');
    const { vocabularyOf } = await import('../lakehouse/completion/vocabulary.ts');
    return meaningAt(cursor, await vocabularyOf(lakehouse));
  },

  'experiments/list': ({ runs }) => runs.experiments(),

  'runs/search': ({ runs }, search) => runs.search(search),

  'runs/get': ({ runs }, { run_ids }) => Promise.all(run_ids.map((id) => runs.run(id))),

  'runs/compare': async ({ runs }, { run_ids }) =>
    compareRuns(await Promise.all(run_ids.map((id) => runs.run(id)))),

  async 'runs/plots'({ runs }, { run_id }) {
    const { readRunPlots } = await import('../training/plots.ts');
    return (await readRunPlots(runs, run_id)) ?? null;
  },

  'models/list': async ({ registry }) =>
    (await import('../registry/logged-signatures.ts')).modelsWithSignatures(registry),

  ...assistQueries,
  ...automationQueries,
  ...liveQueries,

  'server/start': ({ folder }, options) => startServerThread(folder, options),

  async 'mlproject/entryPoints'(_, { file }) {
    const { readMlproject } = await import('../project/mlproject/entry-points.ts');
    return readMlproject(file).entryPoints;
  },

  ...driftQueries,
};
