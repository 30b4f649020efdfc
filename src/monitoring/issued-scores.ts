/** Performance by period of the scores that were really given, where another version gave them. */
import { MedallionError } from '../core/errors.ts';
import { quoteName, quoteText } from '../core/sql-text.ts';
import type { Task } from '../core/task.ts';
import { sameName } from '../lakehouse/catalog.ts';
import { findColumn, nameList } from '../lakehouse/columns.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import type { TableRead } from '../lakehouse/read-table.ts';
import { measure } from '../learn/metrics/measure.ts';
import { pick } from '../learn/row-batches.ts';
import { scoreSpecOf, type ModelSpec } from '../project/project.ts';
import type { DriftSettings, PerformanceDrift } from '../protocol/drift.ts';
import type { Metrics } from '../protocol/runs.ts';
import type { Column } from '../protocol/tables.ts';
import { unseenRows } from '../registry/learned-rows.ts';
import { loadVersion } from '../registry/load-version.ts';
import type { Services } from '../registry/services.ts';
import { archiveOf, knownTarget } from '../scoring/score-columns.ts';
import type { StoredModel } from '../training/stored-model.ts';
import { objectiveOf, targetSql } from '../training/target.ts';
import type { Measured } from './aggregates.ts';
import { baselineOf } from './baseline.ts';
import type { Selection } from './checked-rows.ts';
import { groupSizes } from './groups.ts';
import { performanceJudge, type PerformanceJudgement } from './judge-performance.ts';
import {
  labelledAmong,
  measureLabelling,
  measureRows,
  outcomeSql,
  UNKNOWN_CLASS,
} from './performance.ts';
import { divideRows, rowsByPeriod } from './periods.ts';
import { readColumns } from './read-columns.ts';
import { worstOf } from './verdict.ts';

const SCORE_COLUMNS = ['prediction', 'probability', 'model_version', 'scored_at'];

export interface IssuedPerformance {
  byPeriod: Map<string, PerformanceJudgement>;
  notes: string[];
}

interface IssuedQuestion extends Selection {
  spec: ModelSpec;
  production: number;
  settings: DriftSettings;
  /** The rows are on a cluster, and must not be fetched. */
  isElsewhere: boolean;
}

interface Context {
  services: Services;
  session: Session;
  task: Task;
}

/** One version's scores of one period. */
interface Part extends PerformanceJudgement {
  version: number;
  period: string;
  performance: PerformanceDrift;
}

export async function issuedPerformance(
  context: Context,
  question: IssuedQuestion,
): Promise<IssuedPerformance> {
  const { spec, production, period } = question;
  const issued: IssuedPerformance = { byPeriod: new Map(), notes: [] };
  const scores = period && (await readScores(context, { ...question, period }));
  if (!scores) return issued;
  const found = await context.session.rows<{ version: number }>(
    `SELECT DISTINCT model_version::INTEGER AS version FROM (${scores.sql}) ORDER BY 1`,
  );
  if (found.every(({ version }) => version === production)) return issued;
  if (question.isElsewhere) {
    const note =
      `${scoreSpecOf(spec).into} has scores of other versions. On a cluster they are not ` +
      `judged, so every period shows the performance of version ${production}.`;
    return { ...issued, notes: [note] };
  }

  const parts: Part[] = [];
  for (const { version } of found) {
    try {
      parts.push(...(await judgeVersion(context, { ...question, period }, scores, version)));
    } catch (error) {
      if (!(error instanceof MedallionError) || error.reason === 'cancelled') throw error;
      issued.notes.push(`The scores of version ${version} could not be judged. ${error.message}`);
    }
  }
  for (const [label, own] of Map.groupBy(parts, (part) => part.period)) {
    if (own.some(({ version }) => version !== production)) issued.byPeriod.set(label, merged(own));
  }
  return issued;
}

/** Undefined unless the model has a score table whose rows can be matched by key. */
async function readScores(
  { services: { lakehouse }, session }: Context,
  { spec, period, read: { columns } }: IssuedQuestion & { period: Column },
): Promise<TableRead | undefined> {
  const { into } = scoreSpecOf(spec);
  const hasKey = spec.key.length > 0 && spec.key.every((name) => findColumn(name, columns));
  if (!hasKey || !findColumn(spec.target, columns)) return undefined;
  if (!(await lakehouse.table(into).exists())) return undefined;
  const read = await lakehouse.read(session, into);
  const needed = [...spec.key, 'prediction', 'model_name', 'model_version'];
  if (!needed.every((name) => findColumn(name, read.columns))) return undefined;
  const own = ({ sql }: TableRead): string =>
    `FROM (${sql}) WHERE model_name = ${quoteText(spec.name)}`;
  const standing = { ...read, sql: own(read) };
  if (!findColumn(period.name, read.columns)) return standing;
  if (!(await lakehouse.table(archiveOf(into)).exists())) return standing;

  const archive = await lakehouse.read(session, archiveOf(into));
  const identity = read.columns.filter((it) =>
    [...spec.key, period.name].some((name) => sameName(name, it.name)),
  );
  const used = [...identity, ...read.columns.filter(({ name }) => SCORE_COLUMNS.includes(name))];
  const isAlike = used.every(({ name, type }) => findColumn(name, archive.columns)?.type === type);
  if (!isAlike) return standing;
  const tables = { standing: standing.sql, replaced: own(archive) };
  return { ...read, sql: firstScoresSql(tables, { period, identity, used }) };
}

/**
 * A new version takes over only the rows of a period that have no label yet, and bad labels often
 * come first. Neither version's share is then a fair sample, so in a period that several versions
 * share, each row counts with the first score that it got.
 */
function firstScoresSql(
  { standing, replaced }: { standing: string; replaced: string },
  { period, identity, used }: { period: Column; identity: Column[]; used: Column[] },
): string {
  const name = quoteName(period.name);
  const shared = `SELECT ${name} FROM (${standing}) GROUP BY 1 HAVING min(model_version) < max(model_version)`;
  const within = (rows: string, join: 'SEMI' | 'ANTI'): string =>
    `SELECT ${nameList(used)} FROM (${rows}) AS scores
     ${join} JOIN (${shared}) AS shared ON scores.${name} IS NOT DISTINCT FROM shared.${name}`;
  return `${within(standing, 'ANTI')} UNION ALL (
    FROM (${within(standing, 'SEMI')} UNION ALL ${within(replaced, 'SEMI')})
    QUALIFY scored_at = min(scored_at) OVER (PARTITION BY ${nameList(identity)}))`;
}

async function judgeVersion(
  { services, session, task }: Context,
  { spec, table, read: { inputs }, where, period, settings }: IssuedQuestion & { period: Column },
  scores: TableRead,
  number: number,
): Promise<Part[]> {
  const { lakehouse, registry } = services;
  const version = registry.versions(spec.name).find((it) => it.version === number);
  if (!version) throw new MedallionError('not-found', 'It is no longer in the registry.');
  const model = await loadVersion(services, version, task);
  const options = { lookups: model.origin.lookups, where, versions: inputs };
  const read = await lakehouse.read(session, table, options);
  const output = model.task === 'binary' ? 'probability' : 'prediction';
  const target = knownTarget({ name: model.target, type: model.targetType }, read.columns);
  if (!target || !findColumn(output, scores.columns)) return [];

  const matched = [...spec.key, period.name].filter((name) => findColumn(name, scores.columns));
  const same = matched.map(quoteName).map((it) => `rows.${it} IS NOT DISTINCT FROM scores.${it}`);
  const score = model.task === 'multiclass' ? targetSql({ ...model, target: output }) : output;
  const reading = { lakehouse, registry, session, task };
  const unseen = await unseenRows(reading, { version, model }, read.sql, table);
  const relation = `SELECT rows.*, scores.__score FROM (${unseen.sql}) AS rows JOIN (
      SELECT *, ${score} AS __score FROM (${scores.sql}) WHERE model_version = ${number}
    ) AS scores ON ${same.join(' AND ')} WHERE scores.__score IS NOT NULL`;
  const division = await divideRows(session, relation, period);
  if (division.rows === 0) return [];

  const label = outcomeSql(model);
  const rows = { sql: relation, count: division.rows };
  const [places, labels, predicted] = (await readColumns(session, rows, [
    division.index,
    label,
    '__score',
  ])) as [Float64Array, Float64Array, Float64Array];
  const members = rowsByPeriod(division.periods, places);
  const labelling = measureLabelling({ labels, predicted, members });
  const sizes = await groupSizes(session, model, { ...division, relation, label });
  const baseline = await baselineOf(services, version, model, task);
  const judge = performanceJudge(baseline, model, settings);
  return division.periods.flatMap(({ label: period }, place) => {
    const labelled = labelledAmong(labels, members[place]);
    const { performance, ...judgement } = judge.judge({
      measured: measureIssued(model, pick(labels, labelled), pick(predicted, labelled)),
      labelling: labelling[place]!,
      groupSize: sizes.byPeriod[place]!.labelled,
    });
    return performance ? [{ version: number, period, performance, ...judgement }] : [];
  });
}

function measureIssued(
  model: StoredModel,
  actual: Float64Array,
  scores: Float64Array,
): Measured | null {
  if (actual.length === 0) return null;
  if (model.task !== 'regression' && actual.includes(UNKNOWN_CLASS)) return null;
  if (model.task !== 'multiclass') return measureRows(model, actual, scores);

  // Only the class was kept, so the metrics that need probabilities are unknown.
  const width = model.classes.length;
  const calls = new Float64Array(actual.length * width);
  scores.forEach((called, row) => (calls[row * width + called] = 1));
  const all = Object.entries(measure(objectiveOf(model), actual, calls));
  const known = all.filter(([name]) => name !== 'auc' && name !== 'log_loss');
  return { rows: actual.length, metrics: Object.fromEntries(known) };
}

/** Each version is judged against its own test. The figures are their means, weighted by rows. */
function merged(parts: Part[]): PerformanceJudgement {
  const all = parts.map(({ performance }) => performance);
  const rows = all.reduce((sum, it) => sum + it.rows, 0);
  const largest = all.reduce((a, b) => (b.rows > a.rows ? b : a));
  const mean = (of: (it: PerformanceDrift) => number | undefined): number =>
    all.reduce((sum, it) => sum + (it.rows / rows) * (of(it) ?? NaN), 0);
  const means = (side: 'expected' | 'actual'): Metrics =>
    Object.fromEntries(
      Object.keys(largest[side]).map((name) => [name, mean((it) => it[side][name])]),
    );
  return {
    performance: {
      ...largest,
      status: all.some(({ status }) => status) ? worstOf(all) : null,
      ...{ rows, expected: means('expected'), actual: means('actual') },
      label_coverage: 1 / mean(({ label_coverage = 1 }) => 1 / label_coverage),
      worse: [...new Set(all.flatMap(({ worse = [] }) => worse))],
      issued_by: parts.map(({ version }) => version),
    },
    findings: parts.flatMap(({ version, findings }) =>
      findings.map((it) => ({ ...it, reason: `As issued by version ${version}: ${it.reason}` })),
    ),
    notes: parts.flatMap(({ version, notes }) =>
      notes.map((note) => `As issued by version ${version}: ${note}`),
    ),
  };
}
