import path from 'node:path';
import { MedallionError } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import { calibrated } from '../learn/calibration.ts';
import type { Column } from '../protocol/tables.ts';
import type { BandEdges } from './band-edges.ts';
import type { Origin } from './data/origin.ts';
import type { Decision } from './decision.ts';
import type { FeatureEncoding } from './encoding.ts';
import type { FittedModel } from './fitted-model.ts';
import { readMlModel } from './mlmodel-file.ts';
import type { OutsideModel, OutsidePredictor } from './outside-model.ts';
import type { ModelPlatforms } from './platforms.ts';
import { readStored } from './stored-file.ts';
import type { Target } from './target.ts';

export const MODEL_FORMAT = 2;
export const MODEL_FILE = 'model.json';
/** In the folder of a model that was fitted again after its test: the one that was tested. */
export const TESTED_FOLDER = 'tested';

/** All of a model but what its learner fitted. */
export interface ModelContext extends Target, Decision {
  key: string[];
  /** The signature: the columns that a row must have to be predicted. */
  inputs: Column[];
  /** One entry for each feature of the fitted model, in its order. */
  encoding: FeatureEncoding[];
  tolerance?: number;
  /** For each input, the share of the training rows that lack it. Format 1 does not have it. */
  missing?: Record<string, number>;
  /** Set where its training cut them, which only a training can do from out-of-fold scores. */
  bands?: BandEdges;
  /** Set where it has learned from its test rows too. */
  refit?: true;
  origin: Origin;
}

export interface StoredModel<Fitted = FittedModel | OutsideModel> extends ModelContext {
  /** Each input's share of the whole. Empty for a model that a user logged. */
  importance: Record<string, number>;
  fitted: Fitted;
  /** With `refit`: the model that its test metrics were measured on. */
  tested?: StoredModel;
}

/** Whether release 0.1.0 trained it. */
export function isFormatOne({ missing, fitted }: StoredModel): boolean {
  return missing === undefined && !(fitted.kind === 'python' && fitted.logged);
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
  const { fitted, refit, calibration } = model;
  const tested = refit && (await loadModel(path.join(folder, TESTED_FOLDER), platforms));
  if (fitted.kind !== 'python') return { ...model, fitted, tested };
  async function open(task: Task): Promise<OutsidePredictor> {
    const raw = await platforms.openModel({ folder, context: model!, logged: false }, task);
    return { ...raw, predict: async (rows) => calibrated(calibration, await raw.predict(rows)) };
  }
  return { ...model, fitted: { kind: 'python', logged: false, open }, tested };
}

export async function loadModel(folder: string, platforms: ModelPlatforms): Promise<StoredModel> {
  const model = await findModel(folder, platforms);
  if (model) return model;
  throw new MedallionError(
    'not-found',
    `There is no Medallion model in ${folder}. Train it again.`,
  );
}
