import { MedallionError } from '../../core/errors.ts';
import { outputCount } from '../data.ts';
import { FOREST, SPLIT } from '../kernels/records.ts';
import { allEnded } from '../threads/pool.ts';
import type { BinnedData } from './binned-data.ts';
import type { Tree, TreeEnsemble } from './ensemble.ts';
import { type FitInputs, weighClasses } from './fit-inputs.ts';
import { unpackTree } from './packed-tree.ts';
import type { DecisionTreeParams, ForestParams } from './params.ts';

/** A model is stored as one JSON text, so its size is bounded. This many numbers are about 80 MB. */
const DEFAULT_MODEL_NUMBERS = 2 ** 23;
const MOST_MODEL_NUMBERS = 2 ** 25;
/** What a leaf and its split add to a model, beside the leaf's values. */
const NUMBERS_PER_LEAF = 7;

export function fitDecisionTree(
  params: DecisionTreeParams,
  data: BinnedData,
  inputs: FitInputs,
): Promise<TreeEnsemble> {
  const colsample = params.colsample ?? 1;
  return fitForest({ ...params, colsample, n_estimators: 1, subsample: 0 }, data, inputs);
}

/** Each thread grows whole trees. A `subsample` of 0 gives every tree all rows, once each. */
export async function fitForest(
  params: ForestParams,
  data: BinnedData,
  inputs: FitInputs,
): Promise<TreeEnsemble> {
  const { objective, targets, trainRows, signal } = inputs;
  const { pool, table, features } = data;
  const { machine } = pool.heap;
  const outputs = outputCount(objective);
  const classWeights = params.class_weight ? weighClasses(params.class_weight, inputs).weights : [];
  const settings = forestSettings(params, data, inputs);
  const sizes = {
    forest: FOREST.bytes,
    trainRows: 4 * trainRows.length,
    targets: 8 * data.rows,
    classWeights: 8 * classWeights.length,
    weights: 4 * data.rows,
    rows: 4 * trainRows.length,
    samples: 8 * trainRows.length,
    features: 4 * features.length,
    histogram: machine.kernels.forestHistogramBytes(settings.mostBins, settings.classes),
    classSums: 8 * outputs,
    leaves: machine.kernels.forestLeavesBytes(settings.maxLeaves),
    splits: SPLIT.bytes * settings.maxLeaves,
    leafValues: 8 * outputs * settings.maxLeaves,
    leafRows: 4 * settings.maxLeaves,
  };

  const trees = new Array<Tree>(params.n_estimators);
  const nextTree = new Int32Array(new SharedArrayBuffer(4));
  let numbers = 0;
  const growSome = (): Promise<void> =>
    pool.withLease({ threads: 1, sizes, signal }, async ({ at, run }) => {
      if (Atomics.load(nextTree, 0) >= trees.length) return;
      machine.u32(at.trainRows, trainRows.length).set(trainRows);
      machine.f64(at.targets, data.rows).set(targets);
      machine.f64(at.classWeights, classWeights.length).set(classWeights);
      FOREST.write(machine, at.forest, {
        ...at,
        ...settings,
        columns: table.columns,
        classWeights: classWeights.length > 0 ? at.classWeights : 0,
      });
      await run(0, 'growForest', { at, outputs, trees: trees.length, nextTree }, (grown) => {
        for (const { index, tree } of grown) {
          numbers += tree.leafRows.length * (NUMBERS_PER_LEAF + outputs);
          if (numbers > MOST_MODEL_NUMBERS) throw tooManyLeaves();
          trees[index] = unpackTree(tree, data.bins);
        }
      });
    });
  await allEnded(Array.from({ length: Math.min(pool.size, trees.length) }, growSome));
  return { kind: 'forest', objective, features, base: new Array<number>(outputs).fill(0), trees };
}

function forestSettings(params: ForestParams, data: BinnedData, inputs: FitInputs) {
  const { objective } = inputs;
  const trainCount = inputs.trainRows.length;
  const featureCount = data.features.length;
  const usualFeatures = objective.kind === 'regression' ? featureCount : Math.sqrt(featureCount);
  const features = params.colsample === null ? usualFeatures : params.colsample * featureCount;
  const maxDepth = Math.min(params.max_depth ?? trainCount, trainCount);
  const numbersPerTree = DEFAULT_MODEL_NUMBERS / params.n_estimators;
  const usualLeaves = Math.max(2, numbersPerTree / (NUMBERS_PER_LEAF + outputCount(objective)));
  return {
    featureCount,
    trainCount,
    mostBins: data.table.binCounts.reduce((most, count) => Math.max(most, count), 1),
    classes: objective.kind === 'multiclass' ? objective.classes : 0,
    draws: params.subsample > 0 ? Math.max(1, Math.floor(params.subsample * trainCount)) : 0,
    featuresPerSplit: Math.max(1, Math.floor(features)),
    maxDepth,
    maxLeaves: Math.floor(Math.min(params.max_leaves ?? usualLeaves, 2 ** maxDepth, trainCount)),
    minLeafRows: Math.min(params.min_samples_leaf, trainCount),
    seed: params.seed,
  };
}

function tooManyLeaves(): MedallionError {
  return new MedallionError(
    'project',
    'The forest has too many leaves to be stored. Lower `max_leaves` or `n_estimators`.',
  );
}
