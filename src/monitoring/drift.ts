import { isDeepStrictEqual } from 'node:util';
import { MedallionError } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import { areLatest } from '../lakehouse/latest-versions.ts';
import { driftSettingsOf } from '../project/monitor-schema.ts';
import { scoreSpecOf, type ModelSpec } from '../project/project.ts';
import type { DriftReport, DriftSettings } from '../protocol/drift.ts';
import { counted } from '../protocol/views-format.ts';
import { productionVersion } from '../registry/choose-version.ts';
import { loadVersion } from '../registry/load-version.ts';
import type { Services } from '../registry/services.ts';
import { periodColumn } from '../scoring/score-columns.ts';
import type { Baseline } from './baseline-store.ts';
import { baselineOf } from './baseline.ts';
import { timeColumnsOf } from './calendar.ts';
import { rowsHere, type CheckedRows, type ClusterChecking } from './checked-rows.ts';
import { issuedPerformance } from './issued-scores.ts';
import { measureDrift } from './measure-drift.ts';
import { intactReport, saveReport } from './report-store.ts';
import { writeUp } from './write-up.ts';

const INCOMPLETE_BASELINE =
  'The test rows of this version can no longer be read, so its calibration is not judged and its ' +
  'performance is not estimated. The next version that you train will have both.';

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
  const selection = { table, where: options.where, read, period };
  const rows = await (cluster?.checkedRows(model, selection) ??
    rowsHere({ lakehouse, registry, session, task }, { version: production, model }, selection));
  refuseTooFewRows(spec.name, question, rows);

  const baseline = await baselineOf(services, production, model, task);
  // Every new period differs from training in the period itself, so that tells nothing.
  const features = model.inputs.filter(
    ({ name }) => name.toLowerCase() !== period?.name.toLowerCase(),
  );
  const checked = await rows.aggregate(features, baseline, settings);
  const timeColumns = timeColumnsOf(model, spec);
  const { version } = production;
  const measured = await measureDrift(baseline, checked, { model, settings, timeColumns, task });
  const issued = await issuedPerformance(
    { services, session, task },
    { ...selection, spec, production: version, settings, isElsewhere: cluster !== undefined },
  );
  const material = {
    ...{ version, measured, issued, notes: notesOn(baseline, settings) },
    ...{
      unseen: checked.periods,
      periods: rows.periods,
      rows: rows.count,
      learnedRows: rows.learned,
    },
  };
  return await saveReport(tracking, project.name, {
    model: spec.name,
    version,
    ...question,
    inputs: read.inputs,
    rows: checked.rows,
    training_rows: baseline.rows,
    test_rows: baseline.test.rows,
    ...writeUp(material, settings),
  });
}

function notesOn({ isComplete, test }: Baseline, { min_rows }: DriftSettings): string[] {
  const few = `The version was tested on only ${counted(test.rows, 'row')}, so only a large change can show.`;
  return [...(isComplete ? [] : [INCOMPLETE_BASELINE]), ...(test.rows < min_rows ? [few] : [])];
}

function refuseTooFewRows(
  model: string,
  { table, where, settings }: Question,
  { count, learned }: CheckedRows,
): void {
  // Enough rows were asked about, so a report says what the unseen ones show, and how few they are.
  if (count > 0 && count + learned >= settings.min_rows) return;
  const besides = learned > 0 ? `, besides ${learned} that the model learned from` : '';
  throw new MedallionError(
    'data',
    `Too few rows to judge the drift of ${model}: ${table} has ${count}` +
      `${where === null ? '' : ` where ${where}`}${besides}, and it takes ${settings.min_rows} ` +
      `(monitor.min_rows). Check ${learned > 0 ? 'newer' : 'more'} rows.`,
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
