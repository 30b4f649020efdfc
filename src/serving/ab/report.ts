import { MedallionError } from '../../core/errors.ts';
import { quoteText } from '../../core/sql-text.ts';
import type { Task } from '../../core/task.ts';
import { columnNamed } from '../../lakehouse/columns.ts';
import type { Session } from '../../lakehouse/duckdb.ts';
import { scoreSpecOf, type ModelSpec } from '../../project/project.ts';
import { predictionLogOf } from '../../project/serve-schema.ts';
import type { AbReport, Arm, ArmSummary, MetricComparison } from '../../protocol/serving.ts';
import type { Column } from '../../protocol/tables.ts';
import type { ModelTask } from '../../protocol/training.ts';
import { candidateVersion } from '../../registry/choose-version.ts';
import { unseenLabelledRows, type LoadedVersion } from '../../registry/learned-rows.ts';
import { loadVersion } from '../../registry/load-version.ts';
import type { Services } from '../../registry/services.ts';
import { kindOf } from '../../training/column-kinds.ts';
import { labelledRows } from '../../training/target.ts';
import { versionsOf } from './assignment.ts';
import { compareArms, CONFIDENCE } from './intervals.ts';
import { measureArm, METRICS } from './measure.ts';
import { joinLabels } from './outcomes.ts';

/** Compares the arms of the latest A/B test in a model's log. Null if it holds no test. */
export async function abReport(
  services: Services,
  spec: ModelSpec,
  challengerWanted: number | undefined,
  task: Task,
): Promise<AbReport | null> {
  const { lakehouse, registry } = services;
  const log = predictionLogOf(spec);
  if (log === undefined || !(await lakehouse.table(log).exists())) return null;
  if (spec.key.length === 0) {
    const message = `${spec.name} has no key, so its predictions cannot meet their labels. Add "key".`;
    throw new MedallionError('project', message, { location: spec.locate() });
  }

  using session = await lakehouse.session(task.signal);
  const logged = await lakehouse.read(session, log);
  const own = `FROM (${logged.sql}) WHERE model_name = ${quoteText(spec.name)}`;
  const test = await latestTest(session, own, challengerWanted);
  if (test === undefined) return null;

  const labels = spec.serve?.labels ?? scoreSpecOf(spec).table;
  const known = await lakehouse.read(session, labels);
  const location = spec.locate('serve');
  const inLog = (name: string): Column => columnNamed(name, logged.columns, log, { location });
  const inLabels = (name: string): Column => columnNamed(name, known.columns, labels, { location });
  const key = spec.key.map(inLog);
  refuseUnlikeKeys(key, spec.key.map(inLabels), labels);
  const stuckTo = spec.serve?.sticky_by?.map(inLog) ?? [];

  async function load(number: number): Promise<LoadedVersion> {
    const version = candidateVersion(registry, spec.name, number);
    return { version, model: await loadVersion(services, version, task) };
  }
  const [first, second] = versionsOf(test);
  const [champion, challenger] = [await load(first), await load(second)];
  if (
    champion.model.task !== challenger.model.task ||
    champion.model.target !== challenger.model.target
  ) {
    throw new MedallionError(
      'data',
      `Versions ${first} and ${second} predict different things, so they cannot be compared.`,
    );
  }

  // Both arms lose the keys that either version learned from, or they would hold different rows.
  const target = inLabels(champion.model.target);
  const labelled = labelledRows(known.sql, target);
  let unseen = labelled;
  for (const loaded of [champion, challenger]) {
    const reading = { lakehouse, registry, session, task };
    unseen = (await unseenLabelledRows(reading, loaded, unseen, { target })).sql;
  }
  const readArm = async (arm: Arm, { version, model }: LoadedVersion): Promise<ArmSummary> => ({
    version: version.version,
    ...(await joinLabels(session, arm, model, {
      served: `${own} AND ab_test = ${quoteText(test)} AND arm = '${arm}'`,
      ...{ labelled, unseen, labels, key },
      sticky: stuckTo.length > 0 ? stuckTo : key,
    })),
  });
  const arms = {
    champion: await readArm('champion', champion),
    challenger: await readArm('challenger', challenger),
  };

  const hasLabels = arms.champion.labelled > 0 && arms.challenger.labelled > 0;
  const metrics = hasLabels ? await compareMetrics(session, champion.model.task, spec.metric) : [];
  return {
    model: spec.name,
    log,
    labels,
    inputs: { ...logged.inputs, ...known.inputs },
    confidence: CONFIDENCE,
    ...arms,
    metrics,
    winner: metrics[0]?.better ?? null,
  };
}

async function latestTest(
  session: Session,
  rows: string,
  challenger: number | undefined,
): Promise<string | undefined> {
  const tests = await session.rows<{ ab_test: string }>(
    `SELECT ab_test ${rows} AND ab_test IS NOT NULL GROUP BY ab_test ORDER BY max(served_at) DESC`,
  );
  return tests
    .map(({ ab_test }) => ab_test)
    .find((test) => challenger === undefined || versionsOf(test)[1] === challenger);
}

/** DuckDB would cast one side, under which "01" and "1" are one key. */
function refuseUnlikeKeys(logged: Column[], labelled: Column[], labels: string): void {
  for (const [at, ours] of logged.entries()) {
    const theirs = labelled[at] ?? ours;
    if (kindOf(ours) === kindOf(theirs)) continue;
    throw new MedallionError(
      'data',
      `"${ours.name}" is ${ours.type} in the log but ${theirs.type} in ${labels}. Cast it there.`,
    );
  }
}

async function compareMetrics(
  session: Session,
  task: ModelTask,
  deciding: string | undefined,
): Promise<MetricComparison[]> {
  const compared = [];
  for (const [name, metric] of Object.entries(METRICS[task])) {
    const old = await measureArm(session, 'champion', metric);
    compared.push(compareArms(name, old, await measureArm(session, 'challenger', metric)));
  }
  return compared.sort((a, b) => Number(b.name === deciding) - Number(a.name === deciding));
}
