import { joinPlace } from '../../../core/object-address.ts';
import type { Task } from '../../../core/task.ts';
import type { Lakehouse } from '../../../lakehouse/lakehouse.ts';
import { DEFAULT_THRESHOLD } from '../../../learn/metrics/classification.ts';
import type { CheckedRows, ClusterChecker, Selection } from '../../../monitoring/checked-rows.ts';
import type { ClusterScorer, Scored } from '../../../scoring/cluster-scorer.ts';
import type { ScorePlan } from '../../../scoring/score-plan.ts';
import type { ScoreTable } from '../../../scoring/write-scores.ts';
import type { Decision } from '../../../training/decision.ts';
import type { StoredModel } from '../../../training/stored-model.ts';
import type { Relation } from '../connect/protocol.generated.ts';
import { relationOf, type SparkSession } from '../connect/session.ts';
import { clusterPath } from '../delta.ts';
import { inputsSql } from '../learn/inputs.ts';
import { loadStage, transform, type Stage } from '../learn/mllib.ts';
import { pipelinePlace, type SavedPipeline } from '../learn/saved-pipeline.ts';
import { clusterRows } from '../rows/cluster-rows.ts';
import { double } from '../sql-text.ts';
import { rowsOnCluster } from './drift.ts';
import { writeScoresOnCluster } from './score.ts';
import { unseenOnCluster } from './unseen-rows.ts';

/** Some rows on the cluster, and a model that is ready to predict them. */
export interface Predictable {
  spark: SparkSession;
  /** What follows FROM, with its WHERE. */
  from: string;
  /**
   * A view of the `kept` selections, whose names must start with "__". It adds `prediction`, which
   * for a classifier is a class number, and for a classifier `probabilities`.
   */
  predict: (kept: string[]) => Promise<string>;
}

const column = (expression: string) => ({ expressionString: { expression } });

function withProbabilities(input: Relation): Relation {
  // SQL text has no name for this function.
  const call = {
    functionName: 'vector_to_array',
    arguments: [column('probability'), column("'float64'")],
  };
  const aliases = [{ name: ['probabilities'], expr: { unresolvedFunction: call } }];
  return { withColumns: { input, aliases } };
}

/** Applies a binary model's calibration and threshold, of which MLlib's copy knows nothing. */
function decided(input: Relation, { calibration, threshold }: Decision): Relation {
  if (!calibration && threshold === undefined) return input;
  let p = 'probabilities[1]';
  if (calibration) {
    const { slope, intercept, margin } = calibration;
    const inside = `(${double(margin)} + ${double(1 - 2 * margin)} * ${p})`;
    p = `1 / (1 + exp(-(${double(slope)} * ln(${inside} / (1 - ${inside})) + ${double(intercept)})))`;
  }
  const aliases = [
    {
      name: ['prediction'],
      expr: column(`double(${p} > ${double(threshold ?? DEFAULT_THRESHOLD)})`),
    },
    { name: ['probabilities'], expr: column(`array(1 - ${p}, ${p})`) },
  ];
  return { withColumns: { input, aliases } };
}

/** A model that MLlib saved, in a new session which ends when this is disposed of. */
export class SparkModel implements ClusterScorer, ClusterChecker {
  readonly #spark: SparkSession;
  readonly #lakehouse: Lakehouse;
  readonly #pipeline: SavedPipeline;
  readonly #task: Task;

  constructor(spark: SparkSession, lakehouse: Lakehouse, pipeline: SavedPipeline, task: Task) {
    this.#spark = spark;
    this.#lakehouse = lakehouse;
    this.#pipeline = pipeline;
    this.#task = task;
  }

  async score(plan: ScorePlan, destination: ScoreTable): Promise<Scored> {
    using session = await this.#lakehouse.session(this.#task.signal);
    return await writeScoresOnCluster(
      session,
      this.#predictable(plan.model, await this.#rowsOf(plan.model, plan)),
      plan,
      destination,
    );
  }

  async checkedRows(model: StoredModel, selection: Selection): Promise<CheckedRows> {
    const [spark, lakehouse, task] = [this.#spark, this.#lakehouse, this.#task];
    const { table, read } = selection;
    using session = await lakehouse.session(task.signal);
    const relation = `SELECT * FROM ${await this.#rowsOf(model, selection)}`;
    const all = { relation, columns: read.columns, table };
    const { sql, learned } = await unseenOnCluster({ spark, lakehouse, session }, model, all, task);
    const unseen = this.#predictable(model, `(${sql}) AS unseen`);
    return await rowsOnCluster(
      { ...unseen, learned, all: `(${relation}) AS checked` },
      model,
      selection,
      task,
    );
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.#spark[Symbol.asyncDispose]();
  }

  /** What follows FROM, with its WHERE. */
  async #rowsOf(
    model: StoredModel,
    { table, where, read }: Omit<Selection, 'period'>,
  ): Promise<string> {
    const [spark, lakehouse] = [this.#spark, this.#lakehouse];
    using session = await lakehouse.session(this.#task.signal);
    const source = { table, lookups: model.origin.lookups, versions: read.inputs };
    const rows = await clusterRows({ spark, lakehouse, session }, source);
    return `${rows.from} WHERE ${await rows.condition(where)}`;
  }

  #predictable(model: StoredModel, from: string): Predictable {
    const spark = this.#spark;
    const predict = async (kept: string[]): Promise<string> => {
      const { family, fills } = this.#pipeline;
      const selected = [...kept, ...inputsSql(model.encoding, family, fills)];
      const inputs = relationOf(`SELECT ${selected.join(', ')} FROM ${from}`);
      const predicted = transform(inputs, ...(await this.#loadStages()));
      return spark.view(
        model.task === 'regression' ? predicted : decided(withProbabilities(predicted), model),
      );
    };
    return { spark, from, predict };
  }

  #loadStages(): Promise<Stage[]> {
    const place = pipelinePlace(this.#lakehouse.project, this.#pipeline.id);
    return Promise.all(
      this.#pipeline.stages.map(async ({ name, settings }, index) =>
        settings
          ? { name, settings }
          : loadStage(this.#spark, name, clusterPath(joinPlace(place, String(index)))),
      ),
    );
  }
}
