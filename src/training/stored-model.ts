import path from 'node:path';
import { MedallionError } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import type { Column } from '../protocol/tables.ts';
import type { Origin } from './data/origin.ts';
import type { FeatureEncoding } from './encoding.ts';
import type { FittedModel } from './fitted-model.ts';
import { readMlModel } from './mlmodel-file.ts';
import type { OutsideModel } from './outside-model.ts';
import type { ModelPlatforms } from './platforms.ts';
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
  /** The probability above which a binary model calls a row positive, if it is not 0.5. */
  threshold?: number;
  origin: Origin;
}

export interface StoredModel<Fitted = FittedModel | OutsideModel> extends ModelContext {
  /** Each input's share of the whole. Empty for a model that a user logged. */
  importance: Record<string, number>;
  fitted: Fitted;
}

/** Undefined where Medallion did not train what the folder holds. No model's code runs yet. */
export async function findModel(
  folder: string,
  platforms: ModelPlatforms,
): Promise<StoredModel | undefined> {
  // XGBoost, for one, may also call its file model.json.
  if ((await readMlModel(folder))?.flavors.includes('medallion') === false) return undefined;
  const file = path.join(folder, MODEL_FILE);
  const model = await readStored<StoredModel<FittedModel | { kind: 'python' }>>(file, MODEL_FORMAT);
  if (!model) return undefined;
  const { fitted } = model;
  if (fitted.kind !== 'python') return { ...model, fitted };
  const open = (task: Task) => platforms.openModel({ folder, context: model, logged: false }, task);
  return { ...model, fitted: { kind: 'python', logged: false, open } };
}

export async function loadModel(folder: string, platforms: ModelPlatforms): Promise<StoredModel> {
  const model = await findModel(folder, platforms);
  if (model) return model;
  throw new MedallionError(
    'not-found',
    `There is no Medallion model in ${folder}. Train it again.`,
  );
}
