/** The SHAP values of some rows for one output, from any kind of model. */
import { setImmediate } from 'node:timers/promises';
import type { Task } from '../core/task.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import { type Calibration, calibratedLogOdds, sigmoid } from '../learn/calibration.ts';
import { outputCount } from '../learn/data.ts';
import { sliceRows } from '../learn/row-batches.ts';
import { backgroundSize, sampledShap } from '../learn/sampled-shap.ts';
import type { Explanation } from '../protocol/explanations.ts';
import { featureSql, sumByColumn } from './encoding.ts';
import { type FittedModel, openModelPredictor, shapValues } from './fitted-model.ts';
import { streamNumbers } from './number-stream.ts';
import type { OutsideModel, RawRows } from './outside-model.ts';
import { readRaw } from './raw-stream.ts';
import type { StoredModel } from './stored-model.ts';
import { objectiveOf } from './target.ts';

/** Few enough that a deep forest can still be cancelled promptly. */
const ROWS_PER_TURN = 8;
const SMALLEST_CHANGE = 1e-9;

interface Request {
  session: Session;
  model: StoredModel;
  relation: string;
  output: number;
  /** A relation of this many training rows. */
  background: (rows: number) => Promise<string>;
  task: Task;
}

export interface Attribution {
  /** The unit of a classifier's values. */
  classScale: Exclude<Explanation['scale'], 'target'>;
  estimated?: true;
  /** Each row's prediction, its value for each column, and the value that those start from. */
  rows: { byColumn: Map<string, number>; base: number; prediction: number }[];
}

async function ofBuiltIn(fitted: FittedModel, request: Request): Promise<Attribution> {
  const { session, model, relation, output, task } = request;
  const { encoding } = model;
  const width = outputCount(fitted.objective);
  const rows = [];
  await using predictor = await openModelPredictor(model);
  for await (const batch of streamNumbers(session, relation, encoding.map(featureSql))) {
    const predicted = await predictor.predict(batch);
    for (let start = 0; start < batch.rows; start += ROWS_PER_TURN) {
      await setImmediate(undefined, { signal: task.signal });
      task.progress({ message: 'Explaining', fraction: start / batch.rows });
      const slice = sliceRows(batch, start, ROWS_PER_TURN);
      const shap = shapValues(fitted, slice);
      for (let row = 0; row < slice.rows; row++) {
        const own = shap.subarray((row * width + output) * (encoding.length + 1));
        const prediction = predicted[(start + row) * width + output]!;
        rows.push({
          byColumn: sumByColumn(encoding, own),
          base: own[encoding.length]!,
          prediction,
        });
      }
    }
  }
  return { rows, classScale: fitted.kind === 'forest' ? 'probability' : 'log_odds' };
}

async function ofOutside(fitted: OutsideModel, request: Request): Promise<Attribution> {
  const { session, model, relation, output, task } = request;
  const { inputs } = model;
  const width = outputCount(objectiveOf(model));
  const raw = await readRaw(session, relation, inputs);
  await using predictor = await fitted.open(task);
  const predict = async (rows: RawRows): Promise<Float64Array> =>
    (await predictor.predict(rows)).filter((_, at) => at % width === output);
  const predicted = await predict(raw);
  const rowsOf = (shap: Float64Array, parts: { column: string }[]) =>
    [...predicted].map((prediction, row) => {
      const own = shap.subarray(row * (parts.length + 1));
      return { byColumn: sumByColumn(parts, own), base: own[parts.length]!, prediction };
    });

  const exact = await predictor.contributions(raw, output);
  if (exact) return { rows: rowsOf(exact, model.encoding), classScale: 'log_odds' };

  const usual = await request.background(backgroundSize(inputs.length));
  const shap = await sampledShap(raw, await readRaw(session, usual, inputs), predict, (fraction) =>
    task.progress({ message: 'Explaining', fraction }),
  );
  const columns = inputs.map(({ name }) => ({ column: name }));
  return { rows: rowsOf(shap, columns), classScale: 'probability', estimated: true };
}

/** Exact values explain the raw score. Each row's are stretched to add up to the calibrated one. */
function recalibrated({ rows, classScale }: Attribution, calibration: Calibration): Attribution {
  const after = (score: number): number =>
    classScale === 'log_odds'
      ? calibratedLogOdds(calibration, sigmoid(score))
      : sigmoid(calibratedLogOdds(calibration, score));
  return {
    classScale,
    rows: rows.map(({ byColumn, base, prediction }) => {
      // Where the values cancel out, the slope at the base stands in for the slope between the two.
      const total = [...byColumn.values()].reduce((sum, value) => sum + value, 0);
      const change = Math.abs(total) > SMALLEST_CHANGE ? total : SMALLEST_CHANGE;
      const stretch = (after(base + change) - after(base)) / change;
      const stretched = [...byColumn].map(([column, value]) => [column, stretch * value] as const);
      return { byColumn: new Map(stretched), base: after(base), prediction };
    }),
  };
}

export async function attribute(request: Request): Promise<Attribution> {
  const { fitted, calibration } = request.model;
  const found = await (fitted.kind === 'python'
    ? ofOutside(fitted, request)
    : ofBuiltIn(fitted, request));
  return calibration && !found.estimated ? recalibrated(found, calibration) : found;
}

/** A binary model scores only its positive class, and the other class is its mirror image. */
export function mirrored({ rows, ...rest }: Attribution): Attribution {
  return {
    ...rest,
    rows: rows.map(({ byColumn, base, prediction }) => ({
      byColumn: new Map([...byColumn].map(([column, value]) => [column, -value])),
      base: Number(rest.classScale === 'probability') - base,
      prediction: 1 - prediction,
    })),
  };
}
