import { outputCount } from '../../../learn/data.ts';
import { listedRows } from '../../../learn/row-batches.ts';
import type { Project } from '../../../project/project.ts';
import type { LearnerKind, Params } from '../../../protocol/training.ts';
import type { Dataset } from '../../../training/data/dataset.ts';
import { openPredictor, type FittedModel } from '../../../training/fitted-model.ts';
import { toClassWeight } from '../../../training/learners/class-weight.ts';
import type { Fit, Learner } from '../../../training/learners/learner.ts';
import type { Target } from '../../../training/target.ts';
import { withCommas } from '../../../training/wording.ts';
import type { ExpressionAlias, Relation } from '../connect/protocol.generated.ts';
import { relationOf, type SparkSession } from '../connect/session.ts';
import { double } from '../sql-text.ts';
import { bringHome, keepOnCluster } from './bring-home.ts';
import { classesOf, DEFAULTS, linearSettings, treeSettings } from './estimators.ts';
import type { Family } from './inputs.ts';
import { fitStage, forgetStage, transform } from './mllib.ts';
import type { Preparation } from './prepare.ts';
import type { Part } from './training-rows.ts';

/** What the Spark learners of one training share. */
export interface Workbench {
  spark: SparkSession;
  project: Project;
  dataset: Dataset;
  isSampled: boolean;
  prepared: (
    rows: Uint32Array,
    family: Family,
  ) => Promise<{ part: Part; preparation: Preparation }>;
  inTurn: <T>(work: () => Promise<T>) => Promise<T>;
}

/** Tells MLlib of every class, since a fold may lack one, and adds each row's `weight`. */
function withClasses(
  input: Relation,
  target: Target,
  { classRows, rows }: Part,
  params: Params,
): Relation {
  const setting = toClassWeight(params.class_weight, target);
  const present = classRows.filter((count) => count > 0).length;
  const weights = classRows.map((count, code) =>
    setting === 'balanced' ? rows / (present * count || 1) : (setting?.[code] ?? 1),
  );
  const column = (name: string, expression: string): ExpressionAlias => ({
    name: [name],
    expr: { expressionString: { expression } },
  });
  const metadata = JSON.stringify({ ml_attr: { type: 'nominal', num_vals: classRows.length } });
  const aliases = [
    { ...column('label', 'label'), metadata },
    column('weight', `array(${weights.map(double).join(', ')})[int(label)]`),
  ];
  return { withColumns: { input, aliases } };
}

async function predictAtHome(model: FittedModel, { source }: Dataset, rows: Uint32Array) {
  const width = outputCount(model.objective);
  const predicted = new Float64Array(rows.length * width);
  await using predictor = await openPredictor(model);
  for await (const batch of listedRows(source, rows)) {
    predicted.set(await predictor.predict(batch), batch.first * width);
  }
  return predicted;
}

export function sparkLearner(kind: LearnerKind, bench: Workbench): Learner {
  const { spark, project, dataset } = bench;
  const isRegression = dataset.objective.kind === 'regression';

  async function fit(params: Params, trainRows: Uint32Array): Promise<Fit> {
    const { part, preparation } = await bench.prepared(
      trainRows,
      kind === 'linear' ? 'linear' : 'trees',
    );
    const vectors = transform(relationOf(preparation.inputs), ...preparation.stages);
    const rows = isRegression ? vectors : withClasses(vectors, dataset.target, part, params);
    const settings = {
      ...(kind === 'linear'
        ? linearSettings(params, part)
        : treeSettings(kind, params, preparation.slots)),
      weightCol: params.class_weight ? 'weight' : undefined,
    };
    const fitted = await fitStage(spark, classesOf(kind, isRegression), settings, rows);
    const onCluster = { spark, project, kind, preparation, fitted };
    const model = await bringHome(onCluster, dataset, trainRows);
    return {
      model,
      predict: (listed) => predictAtHome(model, dataset, listed),
      fittedOn: bench.isSampled ? `${withCommas(part.rows)} rows on Spark` : undefined,
      // The end of the session frees it in any case.
      release: () => void forgetStage(spark, fitted).catch(() => undefined),
      keep: (folder) => keepOnCluster(onCluster, folder),
    };
  }

  return {
    resolve(given) {
      // As at home: least squares has no penalty, and logistic regression has C = 1.
      const l2 = isRegression || given.l1 ? 0 : 1 / dataset.trainRows.length;
      return { ...DEFAULTS[kind], ...(kind === 'linear' && { l2 }), ...given };
    },
    fit: (params, { trainRows }) => bench.inTurn(() => fit(params, trainRows)),
  };
}
