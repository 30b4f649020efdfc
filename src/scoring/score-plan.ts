import { MedallionError } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import type { TableRead } from '../lakehouse/read-table.ts';
import { scoreSpecOf, type ModelSpec } from '../project/project.ts';
import type { ModelVersion, VersionChoice } from '../protocol/models.ts';
import type { ScoringRequest } from '../protocol/registry.ts';
import type { Column } from '../protocol/tables.ts';
import { chosenVersion } from '../registry/choose-version.ts';
import { loadVersion } from '../registry/load-version.ts';
import type { Registry } from '../registry/registry.ts';
import type { Services } from '../registry/services.ts';
import { checkSignature } from '../training/signature.ts';
import type { StoredModel } from '../training/stored-model.ts';
import { bandEdges, checkBandable } from './risk-bands.ts';
import { carriedColumns, knownTarget, ownColumns } from './score-columns.ts';

/** What to predict and how, with everything checked and no row read. */
export interface ScorePlan {
  version: ModelVersion;
  model: StoredModel;
  table: string;
  where: string | undefined;
  /** The rows, with the model's lookups, and the table versions that they come from. */
  read: TableRead;
  /** A relation of any session, where only some of those rows are to be predicted. */
  only?: string;
  /** The columns that the scores repeat. */
  carried: Column[];
  /** Set where the rows have the target, so that the scores get `actual` and `error`. */
  target: Column | undefined;
  /** The highest probability of each risk band but the last, where bands are asked for. */
  edges: number[] | undefined;
}

/** A choice in the request stands in for the one in `score`. */
export function scoringVersion(
  registry: Registry,
  spec: ModelSpec,
  request: VersionChoice,
): ModelVersion {
  const asked = request.stage ?? request.alias ?? request.version;
  return chosenVersion(registry, spec.name, asked === undefined ? scoreSpecOf(spec) : request);
}

export async function planScores(
  services: Services,
  session: Session,
  spec: ModelSpec,
  request: ScoringRequest & { isElsewhere?: boolean },
  task: Task,
): Promise<ScorePlan> {
  const { lakehouse, registry } = services;
  const { table, bands = false, ...declared } = scoreSpecOf(spec);
  const where = request.where ?? declared.where;
  const version = scoringVersion(registry, spec, request);
  task.progress({ message: `Scoring with ${spec.name} version ${version.version}` });

  const model = await loadVersion(services, version, task);
  // With stand-ins no file is fetched, which rows that a cluster reads do not need.
  const standIns = request.isElsewhere ? new Map() : undefined;
  const read = await lakehouse.read(session, table, {
    lookups: model.origin.lookups,
    where,
    standIns,
  });
  checkSignature(model.inputs, read.columns);
  const target = knownTarget({ name: model.target, type: model.targetType }, read.columns);
  const own = ownColumns(model, { bands, labelled: target !== undefined });
  const carried = carriedColumns(spec, read.columns, own);
  if (bands) checkBandable(spec, model.task);
  const edges = bands ? await bandEdges(services, { version, model }, task) : undefined;
  return { version, model, table, where, read, carried, target, edges };
}

export function refuseNoRows({ table, where }: ScorePlan, rows: number): void {
  if (rows > 0 || where === undefined) return;
  throw new MedallionError(
    'data',
    `No row of ${table} meets "${where}", so nothing was scored. Check the condition.`,
  );
}
