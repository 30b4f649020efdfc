import path from 'node:path';
import { MedallionError } from '../core/errors.ts';
import type { Column } from '../protocol/tables.ts';
import type { Origin } from './data/origin.ts';
import type { FeatureEncoding } from './encoding.ts';
import type { FittedModel } from './fitted-model.ts';
import { readStored } from './stored-file.ts';
import type { Target } from './target.ts';

export const MODEL_FORMAT = 1;
export const MODEL_FILE = 'model.json';

/** All of a model that does not depend on which learner won. */
export interface ModelContext extends Target {
  key: string[];
  /** The signature: the columns that a row must have to be predicted. */
  inputs: Column[];
  /** One entry for each feature of the fitted model, in its order. */
  encoding: FeatureEncoding[];
  tolerance?: number;
  origin: Origin;
}

export interface StoredModel extends ModelContext {
  /** Each input's share of the whole. */
  importance: Record<string, number>;
  fitted: FittedModel;
}

export async function loadModel(folder: string): Promise<StoredModel> {
  const model = await readStored<StoredModel>(path.join(folder, MODEL_FILE), MODEL_FORMAT);
  if (model) return model;
  throw new MedallionError(
    'not-found',
    `There is no Medallion model in ${folder}. Train it again.`,
  );
}
