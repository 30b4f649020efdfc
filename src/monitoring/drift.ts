import { MedallionError } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import { areLatest } from '../lakehouse/latest-versions.ts';
import { scoreSpecOf, type ModelSpec } from '../project/project.ts';
import type { DriftReport } from '../protocol/drift.ts';
import { productionVersion } from '../registry/choose-version.ts';
import type { Services } from '../registry/services.ts';
import { periodColumn } from '../scoring/score-columns.ts';
import { originRows } from '../training/splits.ts';
import { loadModel } from '../training/stored-model.ts';
import { measureDrift } from './measure-drift.ts';
import { periodsOf } from './periods.ts';
import { latestReport, saveReport } from './report-store.ts';
import { FEWEST_ROWS } from './verdict.ts';

function declaredRows(spec: ModelSpec): Pick<DriftReport, 'table' | 'where' | 'period'> {
  const { table, where } = scoreSpecOf(spec);
  return {
    table,
    where: spec.monitor?.where ?? where ?? null,
    period: spec.monitor?.period ?? null,
  };
}

/** Compares rows with those that the Production version learned from, and logs the report. */
export async function checkDrift(
  { project, lakehouse, registry, tracking }: Services,
  spec: ModelSpec,
  request: { where?: string },
  task: Task,
): Promise<DriftReport> {
  const { table, period, where: declaredWhere } = declaredRows(spec);
  const where = request.where ?? declaredWhere;
  const production = productionVersion(registry, spec.name);
  task.progress({ message: `Checking drift of ${spec.name} version ${production.version}` });

  using session = await lakehouse.session(task.signal);
  const model = await loadModel(registry.modelFolder(production));
  const { lookups } = model.origin;
  const read = await lakehouse.read(session, table, { lookups, where: where ?? undefined });
  const rows = await session.count(read.sql);
  if (rows < FEWEST_ROWS) {
    throw new MedallionError(
      'data',
      `Too few rows to judge the drift of ${spec.name}: ${table} has ${rows}` +
        `${where === null ? '' : ` where ${where}`}, and it takes ${FEWEST_ROWS}. Check more rows.`,
    );
  }

  // Rows are read once for each feature, which is cheap unless every reading repeats a join.
  const held = (name: string, relation: string): Promise<string> =>
    lookups.length > 0 ? materialised(session, name, relation) : Promise.resolve(relation);
  const checked = await held('checked_rows', read.sql);
  const training = await held(
    'training_rows',
    await originRows(lakehouse, session, model, 'train'),
  );
  const sides = {
    session,
    training: { relation: training, periods: await periodsOf(session, training, undefined) },
    checked: {
      relation: checked,
      periods: await periodsOf(session, checked, periodColumn(spec, read.columns)),
    },
  };
  const subject = { model, period, testMetrics: production.metrics, task };
  const findings = await measureDrift(sides, subject);

  const report: DriftReport = {
    model: spec.name,
    version: production.version,
    ...{ table, where, period, inputs: read.inputs, rows },
    training_rows: sides.training.periods.list[0]?.rows ?? 0,
    ...findings,
    periods: period === null ? [] : findings.periods,
  };
  saveReport(tracking, project.name, report);
  return report;
}

/** The last report, provided that checking again would only repeat it. */
export async function currentReport(
  { lakehouse, registry, tracking }: Services,
  spec: ModelSpec,
): Promise<DriftReport | undefined> {
  const report = latestReport(tracking, spec.name);
  const { table, where, period } = declaredRows(spec);
  const holds =
    report !== undefined &&
    report.version === registry.production(spec.name)?.version &&
    report.table === table &&
    report.where === where &&
    report.period === period &&
    (await areLatest(lakehouse, report.inputs));
  return holds ? report : undefined;
}

async function materialised(session: Session, name: string, relation: string): Promise<string> {
  await session.run(`CREATE TEMP TABLE ${name} AS ${relation}`);
  return `SELECT * FROM temp.${name}`;
}
