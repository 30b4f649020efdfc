import { isDeepStrictEqual } from 'node:util';
import { MedallionError } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import { areLatest } from '../lakehouse/latest-versions.ts';
import { driftSettingsOf } from '../project/monitor-schema.ts';
import { scoreSpecOf, type ModelSpec } from '../project/project.ts';
import type { DriftReport } from '../protocol/drift.ts';
import { productionVersion } from '../registry/choose-version.ts';
import { loadVersion } from '../registry/load-version.ts';
import type { Services } from '../registry/services.ts';
import { periodColumn } from '../scoring/score-columns.ts';
import { baselineOf } from './baseline.ts';
import { rowsHere, type ClusterChecking } from './checked-rows.ts';
import { measureDrift } from './measure-drift.ts';
import { intactReport, saveReport } from './report-store.ts';

type Question = Pick<DriftReport, 'table' | 'where' | 'period' | 'settings'>;

function questionOf(spec: ModelSpec, asked?: string): Question {
  const { table, where } = scoreSpecOf(spec);
  return {
    table,
    where: asked ?? spec.monitor?.where ?? where ?? null,
    period: spec.monitor?.period ?? null,
    settings: driftSettingsOf(spec.monitor),
  };
}

/** Compares rows with the baseline of the Production version, and logs the report. */
export async function checkDrift(
  services: Services & ClusterChecking,
  spec: ModelSpec,
  request: { where?: string },
  task: Task,
): Promise<DriftReport> {
  const { project, lakehouse, registry, tracking } = services;
  const question = questionOf(spec, request.where);
  const { table, where, settings } = question;
  const production = productionVersion(registry, spec.name);
  task.progress({ message: `Checking drift of ${spec.name} version ${production.version}` });

  using session = await lakehouse.session(task.signal);
  const model = await loadVersion(services, production, task);
  const { lookups } = model.origin;
  await using cluster = await services.onCluster?.(registry.modelFolder(production), task);
  // With stand-ins no file is fetched, which rows that a cluster reads do not need.
  const options = { lookups, where: where ?? undefined, standIns: cluster && new Map() };
  const read = await lakehouse.read(session, table, options);
  const period = periodColumn(spec, read.columns);
  const rows = await (cluster?.checkedRows(model, { table, where: options.where, read, period }) ??
    rowsHere(session, model, { read, period }, task));
  refuseTooFewRows(spec.name, question, rows.count);

  const baseline = await baselineOf(services, production, model, task);
  if (baseline.rows < settings.min_rows) {
    task.warn(
      `${spec.name} learned from only ${baseline.rows} rows, so chance alone can look like drift.`,
    );
  }
  // Every new period differs from training in the period itself, so that tells nothing.
  const features = model.inputs.filter(
    ({ name }) => name.toLowerCase() !== period?.name.toLowerCase(),
  );
  const checked = await rows.aggregate(features, baseline, settings);
  return await saveReport(tracking, project.name, {
    model: spec.name,
    version: production.version,
    ...question,
    inputs: read.inputs,
    rows: checked.rows,
    training_rows: baseline.rows,
    ...(await measureDrift(baseline, checked, { model, settings, task })),
  });
}

function refuseTooFewRows(model: string, { table, where, settings }: Question, rows: number): void {
  if (rows >= settings.min_rows) return;
  throw new MedallionError(
    'data',
    `Too few rows to judge the drift of ${model}: ${table} has ${rows}` +
      `${where === null ? '' : ` where ${where}`}, and it takes ${settings.min_rows} ` +
      '(monitor.min_rows). Check more rows.',
  );
}

/** The last report, provided that checking again would only repeat it. */
export async function currentReport(
  { lakehouse, registry, tracking }: Services,
  spec: ModelSpec,
): Promise<DriftReport | undefined> {
  const report = intactReport(tracking, spec.name);
  if (!report) return undefined;
  const { table, where, period, settings } = report;
  const holds =
    report.version === registry.production(spec.name)?.version &&
    isDeepStrictEqual({ table, where, period, settings }, questionOf(spec)) &&
    (await areLatest(lakehouse, report.inputs));
  return holds ? report : undefined;
}
