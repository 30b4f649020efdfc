import type { FeatureEncoding } from '../../../training/encoding.ts';
import { relationOf, type SparkSession } from '../connect/session.ts';
import { item } from '../item.ts';
import {
  BELOW_ALL,
  flagName,
  inputName,
  inputsSql,
  labelOf,
  POOLED,
  type Family,
  type Fill,
} from './inputs.ts';
import { MOST_CATEGORIES } from './limits.ts';
import { ask, askVector, fitStage, transform, type MlSettings, type Stage } from './mllib.ts';
import type { Part } from './training-rows.ts';

/** Where one of our features lies in MLlib's vector, and what was done to it on the way. */
export type Slot =
  | { kind: 'numeric'; position: number; mean: number; deviation: number; flag?: number }
  | {
      kind: 'categorical';
      /** For a linear model, that of the first index. The last index has no position. */
      position: number;
      indices: number;
      /** MLlib's index for each of our codes, and for a missing value. */
      ofCode: number[];
      ofMissing: number;
    };

/** The stages from a part's rows to a `features` vector. */
export interface Preparation {
  family: Family;
  fills: Fill[];
  /** A query for the rows that the stages take, with their `label`. */
  inputs: string;
  stages: Stage[];
  slots: Slot[];
}

const assembler = (inputCols: string[], outputCol: string): Stage => ({
  name: 'feature.VectorAssembler',
  settings: { inputCols, outputCol },
});

/** Indexes categories. For a linear model it also encodes them one-hot, and scales the numbers. */
export async function prepare(
  spark: SparkSession,
  encoding: FeatureEncoding[],
  family: Family,
  part: Part,
): Promise<Preparation> {
  const isLinear = family === 'linear';
  const fills = encoding.map((_, feature) =>
    isLinear
      ? { value: part.means[feature] ?? 0, flagged: item(part.missing, feature) > 0 }
      : { value: BELOW_ALL, flagged: false },
  );
  const inputs = `SELECT ${inputsSql(encoding, family, fills).join(', ')}, __label AS label FROM ${part.from}`;
  const all = [...encoding.keys()];
  const texts = all.filter((feature) => item(encoding, feature).part === 'category');
  const numbers = all.filter((feature) => !texts.includes(feature));
  const flagged = numbers.filter((feature) => item(fills, feature).flagged);

  const stages: Stage[] = [];
  async function add(estimator: string, settings: MlSettings) {
    const classes: [string, string] = [`feature.${estimator}`, `feature.${estimator}Model`];
    const stage = await fitStage(
      spark,
      classes,
      settings,
      transform(relationOf(inputs), ...stages),
    );
    stages.push(stage);
    return stage;
  }

  let labels: string[][] = [];
  let categorical = texts.map((feature) => `index${feature}`);
  if (texts.length > 0) {
    const columns = { inputCols: texts.map(inputName), outputCols: categorical };
    const indexer = await add('StringIndexer', { ...columns, handleInvalid: 'keep' });
    labels = await ask<string[][]>(spark, indexer, 'labelsArray');
  }
  if (isLinear && texts.length > 0) {
    const outputCols = texts.map((feature) => `onehot${feature}`);
    await add('OneHotEncoder', { inputCols: categorical, outputCols, dropLast: true });
    categorical = outputCols;
  }

  let numeric = numbers.map(inputName);
  let [means, deviations] = [numbers.map(() => 0), numbers.map(() => 1)];
  if (isLinear && numbers.length > 0) {
    stages.push(assembler(numeric, 'numbers'));
    const scaler = await add('StandardScaler', {
      inputCol: 'numbers',
      outputCol: 'scaled',
      withMean: true,
    });
    [means, deviations] = [
      await askVector(spark, scaler, 'mean'),
      await askVector(spark, scaler, 'std'),
    ];
    numeric = ['scaled', ...flagged.map(flagName)];
  }
  stages.push(assembler([...numeric, ...categorical], 'features'));

  let next = numbers.length + flagged.length;
  const slots = encoding.map((encoded, feature): Slot => {
    if (encoded.part !== 'category') {
      const position = numbers.indexOf(feature);
      const flag = flagged.includes(feature)
        ? numbers.length + flagged.indexOf(feature)
        : undefined;
      return {
        kind: 'numeric',
        position,
        mean: item(means, position),
        deviation: item(deviations, position),
        flag,
      };
    }
    const known = item(labels, texts.indexOf(feature));
    const position = next;
    next += isLinear ? known.length : 1;
    return { kind: 'categorical', position, ...indicesOf(encoded.categories, known, family) };
  });
  return { family, fills, inputs, stages, slots };
}

/** The indexer gives whatever it has not seen the index after its last. */
function indicesOf(categories: string[], labels: string[], family: Family) {
  const indices = new Map(labels.map((label, index) => [label, index]));
  const indexOf = (label: string): number => indices.get(label) ?? labels.length;
  return {
    indices: labels.length + 1,
    ofCode: categories.map((category, code) =>
      indexOf(code < MOST_CATEGORIES[family] ? labelOf(category) : POOLED),
    ),
    ofMissing: indexOf(POOLED),
  };
}
