import { randomUUID } from 'node:crypto';
import { joinPlace } from '../../../core/object-address.ts';
import { openStorage } from '../../../lakehouse/storage/open-storage.ts';
import type { Project } from '../../../project/project.ts';
import type { LearnerKind } from '../../../protocol/training.ts';
import type { Dataset } from '../../../training/data/dataset.ts';
import { sampleWithin } from '../../../training/data/sample.ts';
import type { FittedModel } from '../../../training/fitted-model.ts';
import type { SparkSession } from '../connect/session.ts';
import { clusterPath } from '../delta.ts';
import { toLinearModel } from './home-linear.ts';
import { readNodes, toEnsemble } from './home-trees.ts';
import { ask, askMatrix, askVector, saveStage, type FittedStage } from './mllib.ts';
import type { Preparation } from './prepare.ts';
import { pipelinePlace, writePipeline } from './saved-pipeline.ts';

const MOST_ROWS_FOR_MEANS = 20_000;

export interface ClusterFit {
  spark: SparkSession;
  project: Project;
  kind: LearnerKind;
  preparation: Preparation;
  fitted: FittedStage;
}

async function linearWeights({ spark, fitted }: ClusterFit, isRegression: boolean) {
  if (isRegression) {
    const weights = [await askVector(spark, fitted, 'coefficients')];
    return { weights, intercepts: [await ask<number>(spark, fitted, 'intercept')] };
  }
  const weights = await askMatrix(spark, fitted, 'coefficientMatrix');
  return { weights, intercepts: await askVector(spark, fitted, 'interceptVector') };
}

/** The model as one of our own, which needs no cluster. */
export async function bringHome(
  fit: ClusterFit,
  dataset: Dataset,
  trainRows: Uint32Array,
): Promise<FittedModel> {
  const { spark, project, kind, preparation, fitted } = fit;
  const { objective, source, sample } = dataset;
  const shape = { objective, features: source.features, slots: preparation.slots };
  if (kind === 'linear') {
    const coefficients = await linearWeights(fit, objective.kind === 'regression');
    const { batch } = sampleWithin(sample, trainRows, MOST_ROWS_FOR_MEANS);
    return toLinearModel({ ...shape, ...coefficients, fills: preparation.fills }, batch);
  }

  // Spark Connect gives out a tree's nodes only by saving them.
  const place = pipelinePlace(project, randomUUID());
  try {
    await saveStage(spark, fitted, clusterPath(place));
    const nodes = await readNodes(spark, place, kind !== 'decision_tree');
    const isBoosted = kind === 'gradient_boosting';
    const weights = isBoosted ? await ask<number[]>(spark, fitted, 'treeWeights') : undefined;
    return toEnsemble(nodes, { ...shape, weights });
  } finally {
    await openStorage(place).clear();
  }
}

/** Saves every stage in the lakehouse, and says so in the model's folder. */
export async function keepOnCluster(
  { spark, project, preparation, fitted }: ClusterFit,
  modelFolder: string,
): Promise<void> {
  const id = randomUUID();
  const stages = [...preparation.stages, fitted];
  for (const [index, stage] of stages.entries()) {
    const place = joinPlace(pipelinePlace(project, id), String(index));
    if ('model' in stage) await saveStage(spark, stage, clusterPath(place));
  }
  await writePipeline(modelFolder, { ...preparation, id, stages });
}
