/** An MLflow model that a user logged knows nothing of tables, so `medallion.yaml` supplies that. */
import { MedallionError } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import { findColumn } from '../lakehouse/columns.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import type { Lakehouse } from '../lakehouse/lakehouse.ts';
import type { ModelSpec } from '../project/project.ts';
import type { Column, TableVersions } from '../protocol/tables.ts';
import { checkDecision, checkModel, refuse } from './check-model.ts';
import { kindOf } from './column-kinds.ts';
import { readOrigin } from './data/origin.ts';
import { learnsDecision } from './decision.ts';
import type { MlModel } from './mlmodel-file.ts';
import type { ModelPlatforms } from './platforms.ts';
import type { ModelContext, StoredModel } from './stored-model.ts';
import { labelledRows, readTarget } from './target.ts';

interface Logged {
  folder: string;
  description: MlModel;
  spec: ModelSpec;
  /** When it was registered, in milliseconds since 1970. */
  time: number;
}

function signedInputs(spec: ModelSpec, named: NonNullable<MlModel['inputs']>, columns: Column[]) {
  const faults: string[] = [];
  const inputs = named.flatMap(({ name, required = true }) => {
    const column = findColumn(name, columns);
    if (name.toLowerCase() === spec.target.toLowerCase()) faults.push(`"${name}" is the target`);
    else if (column && kindOf(column)) return [{ name, type: column.type }];
    else if (column) faults.push(`"${name}" is of type ${column.type}`);
    else if (required) faults.push(`"${name}" is missing`);
    return [];
  });
  if (faults.length === 0 && inputs.length > 0) return inputs;
  refuse(
    spec,
    ['table'],
    `${spec.table} does not fit the model's signature: ${faults.join('; ') || 'it has none of its columns'}. ` +
      'Change the table, or log the model with other inputs.',
  );
}

async function readContext(
  lakehouse: Lakehouse,
  session: Session,
  { spec, description }: Logged,
  { versions, warn }: { versions: TableVersions; warn: Task['warn'] },
): Promise<ModelContext> {
  const { table, where, lookups, split, tolerance } = spec;
  const wanted = { table, where, lookups, split, versions };
  const read = await readOrigin(lakehouse, session, wanted, spec.locate);
  const { target, key, features } = checkModel(spec, read.columns);
  const inputs = description.inputs
    ? signedInputs(spec, description.inputs, read.columns)
    : features;
  const relation = read.parts.map((part) => `(${labelledRows(part, target)})`).join(' UNION ALL ');
  if ((await session.count(relation)) === 0) {
    refuse(spec, ['target'], `${table} has no row with a "${target.name}" to judge the model on.`);
  }
  const predicted = await readTarget(session, spec, { relation, column: target, warn });
  checkDecision(spec, predicted.task);
  const threshold = typeof spec.threshold === 'number' ? spec.threshold : undefined;
  return {
    ...predicted,
    ...{ key: key.map(({ name }) => name), inputs, encoding: [], tolerance, threshold },
    origin: { ...wanted, versions: read.versions },
  };
}

/**
 * The table as it was at registration is the best guess at what the model learned from, and later
 * rows must not become the baseline of their own drift. Undefined if that table will not do.
 */
async function contextThen(lakehouse: Lakehouse, session: Session, logged: Logged, task: Task) {
  const { table } = logged.spec;
  try {
    const then = await lakehouse
      .table(table)
      .snapshot(session, { timestamp: new Date(logged.time) });
    const versions = { [table]: then.version };
    return await readContext(lakehouse, session, logged, { versions, warn: task.warn });
  } catch (error) {
    if (!(error instanceof MedallionError) || /^(cancelled|connection)$/.test(error.reason))
      throw error;
    return undefined;
  }
}

/** These take a training of Medallion's own, which a logged version never had. */
function refuseTrainingSettings(spec: ModelSpec): void {
  const because = `This version of ${spec.name} was logged from outside, so`;
  if (spec.refit) refuse(spec, ['refit'], `${because} "refit" cannot apply to it. Remove "refit".`);
  if (spec.calibrate) {
    refuse(
      spec,
      ['calibrate'],
      `${because} "calibrate" cannot apply to it. Remove it, and calibrate the model before you log it.`,
    );
  }
  if (learnsDecision(spec)) {
    refuse(
      spec,
      ['threshold'],
      `${because} it has no validation rows to choose a "threshold" on. Give a number, such as 0.3.`,
    );
  }
}

export async function loggedModel(
  { lakehouse, platforms }: { lakehouse: Lakehouse; platforms: ModelPlatforms },
  logged: Logged,
  task: Task,
): Promise<StoredModel> {
  const { folder, description } = logged;
  if (!description.flavors.includes('python_function')) {
    throw new MedallionError(
      'unsupported',
      `The model in ${folder} has no python_function flavour, so it cannot be run. Log it again with one.`,
    );
  }
  refuseTrainingSettings(logged.spec);
  using session = await lakehouse.session(task.signal);
  let context = await contextThen(lakehouse, session, logged, task);
  if (!context) {
    context = await readContext(lakehouse, session, logged, { versions: {}, warn: task.warn });
    task.warn(
      `${logged.spec.table} cannot be used as it was when this version was registered, so its ` +
        'newest rows stand for the training and test rows.',
    );
  }
  const open = (user: Task) => platforms.openModel({ folder, context, logged: true }, user);
  return { ...context, importance: {}, fitted: { kind: 'python', logged: true, open } };
}
