/** A gate on a metric that cannot exist would fail every version, but only after it is trained. */
import { MedallionError } from '../core/errors.ts';
import { quoteName } from '../core/sql-text.ts';
import { suggest } from '../core/suggest.ts';
import { columnNamed } from '../lakehouse/columns.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import type { Lakehouse } from '../lakehouse/lakehouse.ts';
import type { ModelSpec } from '../project/project.ts';
import { SERIOUS_FINDINGS } from '../protocol/findings.ts';
import { METRIC_PREFIXES, type ModelTask, TASK_METRICS } from '../protocol/training.ts';
import { type MetricReference, metricsOfGate } from '../registry/gates.ts';

/** What a version has beside the metrics of its task. */
const OF_ANY_TASK = [SERIOUS_FINDINGS, 'best_iteration', 'train_loss', 'valid_loss'];

const TASK_NAMES = {
  regression: 'regression',
  binary: 'classification',
  multiclass: 'classification with more than two classes',
};

const withPrefixes = (metrics: readonly string[]): string[] =>
  ['', ...METRIC_PREFIXES].flatMap((prefix) => metrics.map((metric) => prefix + metric));

function faultIn({ of, name }: MetricReference, model: ModelSpec, task: ModelTask) {
  if (task === 'regression' && model.tolerance === undefined) {
    const needsTolerance = withPrefixes(['within_tolerance']).includes(name);
    if (needsTolerance) return `${name} needs the error to allow. Add "tolerance: 1", say.`;
  }
  const measured: readonly string[] = TASK_METRICS[task];
  const known = [
    ...withPrefixes(measured),
    ...OF_ANY_TASK,
    ...(task === 'binary' ? ['threshold'] : []),
  ];
  if (known.includes(name)) {
    if (of === 'candidate' || measured.includes(name)) return undefined;
    return `The Production version has no "${name}". It has only ${measured.join(', ')}.`;
  }
  const isOfAnotherTask = withPrefixes(Object.values(TASK_METRICS).flat()).includes(name);
  return isOfAnotherTask
    ? `"${name}" is not a metric of ${TASK_NAMES[task]}. Choose from: ${measured.join(', ')}.`
    : `There is no metric "${name}". ${suggest(name, of === 'candidate' ? known : measured)}`;
}

function refusal(model: ModelSpec, task: ModelTask): MedallionError | undefined {
  for (const [index, gate] of model.gates.entries()) {
    const [fault] = metricsOfGate(gate).flatMap((metric) => faultIn(metric, model, task) ?? []);
    if (fault === undefined) continue;
    const message = `The gate "${gate.text}" can never pass. ${fault}`;
    return new MedallionError('project', message, { location: model.locate('gates', index) });
  }
  return undefined;
}

async function hasManyClasses(lakehouse: Lakehouse, session: Session, model: ModelSpec) {
  const { lookups, where } = model;
  const { sql, columns } = await lakehouse.read(session, model.table, { lookups, where });
  const target = quoteName(columnNamed(model.target, columns, model.table).name);
  const classes = `SELECT DISTINCT ${target} FROM (${sql}) WHERE ${target} IS NOT NULL LIMIT 3`;
  return (await session.count(classes)) > 2;
}

/** Only the rows tell two classes from more, so that waits until the model's tables `areBuilt`. */
export async function checkGates(
  lakehouse: Lakehouse,
  session: Session,
  model: ModelSpec,
  areBuilt: boolean,
): Promise<void> {
  const certain = refusal(model, model.task === 'regression' ? 'regression' : 'binary');
  if (certain) throw certain;
  const possible = areBuilt && model.task !== 'regression' && refusal(model, 'multiclass');
  if (possible && (await hasManyClasses(lakehouse, session, model))) throw possible;
}
