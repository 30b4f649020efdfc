/** A candidate beside the Production version, on rows that neither of them learned from. */
import { MedallionError } from '../core/errors.ts';
import type { ModelVersion } from '../protocol/models.ts';
import type { Metrics } from '../protocol/runs.ts';
import { evaluateModel } from '../training/predict.ts';
import type { StoredModel } from '../training/stored-model.ts';
import type { ProductionMetrics } from './gates.ts';
import {
  unseenGroups,
  unseenLabelledRows,
  type LoadedVersion,
  type Reading,
} from './learned-rows.ts';
import { loadVersion } from './load-version.ts';
import type { Services } from './services.ts';

/** On fewer rows than this, which version does better is mostly chance. */
const MIN_ROWS = 30;

interface Judged {
  /** Labelled rows that the candidate did not learn from. */
  sql: string;
  rows: number;
  model: StoredModel;
  /** Set where the rows are of groups that the candidate never met. */
  group?: string[];
  /** Whether they are from a sample that a cluster drew. */
  isSample?: boolean;
  measure: (rows: string) => Promise<Metrics>;
}

async function sharedRows(
  reading: Reading,
  production: LoadedVersion,
  { sql, model, group }: Judged,
) {
  const target = { name: model.target, type: model.targetType };
  const fair = group ? await unseenGroups(reading, production.model, sql, group) : sql;
  return {
    model: production.model,
    ...(await unseenLabelledRows(reading, production, fair, { target })),
  };
}

async function compare(
  reading: Reading,
  production: LoadedVersion,
  judged: Judged,
): Promise<ProductionMetrics> {
  const isEnough = (rows: number): boolean => rows >= Math.min(MIN_ROWS, judged.rows);
  const { version, model } = production;
  let shared = await sharedRows(reading, production, judged);
  // A version that was fitted again on all its rows is stood in for by the one that was tested.
  if (!isEnough(shared.rows) && model.tested) {
    shared = await sharedRows(reading, { version, model: model.tested }, judged);
  }
  const { sql, rows } = shared;
  if (!isEnough(rows)) {
    const what = judged.group ? `the "${judged.group.join('", "')}" of ` : '';
    const reason =
      `Version ${version.version} learned from ${what}${judged.rows - rows} of these ${judged.rows} rows, which ` +
      'leaves too few to compare the two versions on. Name newer rows in "validate", or promote with --force.';
    return { kind: 'unmeasured', reason };
  }
  const metrics = await evaluateModel(reading.session, shared.model, sql, reading.task);
  const candidate = rows < judged.rows ? await judged.measure(sql) : undefined;
  return { kind: 'measured', metrics, rows, candidate };
}

/** Samples of one table are drawn alike, so only its own sample need be searched for those rows. */
function withinSample(model: StoredModel): StoredModel {
  const { sample, split, versions } = model.origin;
  return sample === undefined
    ? model
    : { ...model, origin: { table: sample, lookups: [], split, versions } };
}

/** An old version may need a column that is gone. That fails only the gates that mention it. */
export async function compareWithProduction(
  services: Services,
  reading: Reading,
  version: ModelVersion,
  judged: Judged,
): Promise<ProductionMetrics> {
  try {
    const model = await loadVersion(services, version, reading.task);
    const [before, now] = [model, judged.model].map(
      ({ task, classes }) => task === 'binary' && classes[1],
    );
    if (before && now && before !== now && model.classes.includes(now)) {
      reading.task.warn(
        `This version gives the probability of "${now}", but version ${version.version} in Production ` +
          `gives that of "${before}". Set "positive" to the one that you mean.`,
      );
    }
    return await compare(
      reading,
      { version, model: judged.isSample ? withinSample(model) : model },
      judged,
    );
  } catch (error) {
    if (!(error instanceof MedallionError) || error.reason === 'cancelled') throw error;
    const reason = `Version ${version.version} could not be measured on these rows. ${error.message}`;
    return { kind: 'unmeasured', reason };
  }
}
