import { globSync } from 'node:fs';
import prometheus from 'prom-client';
import { expect, test } from 'vitest';
import { liveModels } from '../../src/registry/live-versions.ts';
import { modelGauges } from '../../src/serving/model-gauges.ts';
import { TrackingStore } from '../../src/tracking/tracking-store.ts';
import { scratchProject } from '../support/engine.ts';
import { LOANS, loansCsv } from '../support/loans.ts';

/** Learns from every month so far, and has had one scheduled run on steady rows. */
async function monitored(responses: string) {
  const project = scratchProject({ ...LOANS, 'data/1.csv': loansCsv(1, { rows: 800 }) });
  project.replace('medallion.yaml', '    where: month = 1\n', '');
  project.replace('medallion.yaml', 'where: month > 1', `on_red: ${responses}, where: month > 1`);
  const run = (params = {}) => project.ask('pipeline/run', { scheduled: true, ...params });
  expect(await run()).toMatchObject({ drift: [{ status: 'GREEN' }], paused: [] });
  const scored = async () => (await project.sql('SELECT count(*)::INT AS n FROM gold.scores'))[0].n;
  return { ...project, run, scored };
}

const SHIFTED = { 'data/3.csv': loansCsv(3, { rows: 8000, shift: 40 }) };

test('a model that retrains on RED waits for it, and then scores with the new version', async () => {
  const project = await monitored('[retrain, pause]');
  project.write({ 'data/4.csv': loansCsv(4) });
  expect(await project.run()).toMatchObject({ models: [{ version: 1, trained: false }] });

  project.write(SHIFTED);
  expect(await project.run()).toMatchObject({
    models: [{ version: 2, trained: true, production: 2 }],
    drift: [
      { version: 1, status: 'RED', skipped: false },
      { version: 2, status: 'GREEN' },
    ],
    scores: [{ model_version: 2, skipped: false }],
    paused: [],
  });
  expect(await project.scored()).toBe(9600);
});

test('RED holds scoring back before a row is written, and retrains only once', async () => {
  const project = await monitored('[retrain, pause]');
  project.replace('medallion.yaml', 'promote: auto', 'promote: manual');
  project.write(SHIFTED);
  expect(await project.run()).toMatchObject({
    models: [{ version: 2, trained: true, production: 1 }],
    scores: [],
    paused: ['amount'],
  });
  expect(await project.run()).toMatchObject({
    models: [{ version: 2, trained: false }],
    drift: [{ status: 'RED', skipped: true }],
    paused: ['amount'],
  });
  expect(await project.scored()).toBe(1200);

  // A person may still score.
  expect(await project.run({ scheduled: false })).toMatchObject({ paused: [] });
  expect(await project.scored()).toBe(9200);
});

test('RED is answered also when a person saw it first', async () => {
  const project = await monitored('[retrain]');
  project.write(SHIFTED);
  await project.ask('tables/build', {});
  expect(await project.ask('models/drift', { model: 'amount' })).toMatchObject({ status: 'RED' });
  expect(await project.run()).toMatchObject({
    models: [{ version: 2, trained: true, production: 2 }],
  });
});

test('a damaged report is made again, and spoils no other metric meanwhile', async () => {
  const project = await monitored('[pause]');
  const reports = globSync('.medallion/**/drift.json', { cwd: project.folder });
  expect(reports).toHaveLength(1);
  project.write({ [reports[0]!]: '{' });

  using tracking = TrackingStore.open(project.folder);
  const gauges = new prometheus.Registry();
  modelGauges(gauges)(tracking, liveModels(tracking.database));
  expect(await gauges.metrics()).toContain('medallion_production_version{model="amount"} 1');

  expect(await project.run()).toMatchObject({ drift: [{ version: 1, skipped: false }] });
});

test('a step that is run alone does nothing else, and waits as it would in a whole run', async () => {
  const project = scratchProject(LOANS);
  const only = (step: string) => project.ask('pipeline/run', { only: [step] });
  expect(await only('bronze.loans')).toMatchObject({ tables: [{ name: 'bronze.loans' }] });
  expect(await only('silver.loans')).toMatchObject({
    tables: [{ name: 'silver.loans' }],
    models: [],
  });
  for (const name of ['gold.scores', 'gold.errors']) {
    const { tables, scores, waiting } = await only(name);
    expect([tables, scores]).toEqual([[], []]);
    expect(waiting).toContainEqual({ name, model: 'amount' });
  }
  await expect(only('model amont')).rejects.toThrow('"model amount"');
});
