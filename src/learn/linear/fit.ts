import { type Objective, type RowSource, outputCount } from '../data.ts';
import { naivePrediction } from '../metrics/measure.ts';
import { pick, thinned } from '../row-batches.ts';
import type { ClassWeight } from '../trees/params.ts';
import { choleskySolver } from './algebra.ts';
import { designOf, MOST_CELLS_KEPT } from './design.ts';
import { type Layout, layOut } from './layout.ts';
import * as losses from './losses.ts';
import { minimiseBySample } from './minimise-by-sample.ts';
import { minimise, type Problem } from './minimise.ts';
import type { LinearModel } from './model.ts';
import { accumulate } from './moments.ts';
import { toTerms } from './terms.ts';

/** The aim is the mean loss + `l1` × Σ|w| + `l2` × Σw² / 2, on standardised inputs. */
export interface LinearParams {
  l1: number;
  l2: number;
  max_iter: number;
  class_weight: ClassWeight;
}

interface FitOptions {
  objective: Objective;
  /** One for each row of the source. */
  targets: Float64Array;
  trainRows: Uint32Array;
  validRows?: Uint32Array;
  /** Reports RMSE or log loss. Least squares solved in one pass has nothing to report. */
  onIteration?: (progress: { iteration: number; train: number; valid?: number }) => void;
  signal?: AbortSignal;
}

/** Cross-products of more features than this cost more than the passes that they save. */
const MOST_FEATURES_CROSSED = 150;
/** Steps on accumulated statistics are nearly free, so `max_iter` does not limit them. */
const MOST_STEPS_ON_MOMENTS = 5000;
/** The sample that leads a fit whose rows are too many to keep in memory. */
const LEADING_ROWS = { least: 20_000, perInput: 50 };
/** Keeps collinear inputs solvable. Only steps are bent by it, never the optimum. */
const JITTER = { exact: 1e-9, sampled: 1e-4 };

function classWeights(setting: ClassWeight, shares: number[]): number[] {
  if (Array.isArray(setting)) return setting;
  const present = shares.filter((share) => share > 0).length;
  return shares.map((share) => (setting === 'balanced' && share > 0 ? 1 / (present * share) : 1));
}

/** How the loss is summed, its rough curvature, and the intercepts of a model with no features. */
function lossShape(objective: Objective, targets: Float64Array, classWeight: ClassWeight) {
  const naive = naivePrediction(objective, targets);
  const mean = naive[0]!;
  if (objective.kind === 'regression') {
    return { rowLoss: losses.squaredError(mean), center: mean, curvature: 1, intercepts: [0] };
  }
  const shares = objective.kind === 'binary' ? [1 - mean, mean] : naive;
  const weights = classWeights(classWeight, shares);
  const logs = shares.map((share, k) => Math.log(share * weights[k]! + 0.5 / targets.length));
  return objective.kind === 'binary'
    ? {
        rowLoss: losses.binaryLogLoss(weights),
        center: 0,
        curvature: classWeight ? 0.25 : Math.max(mean * (1 - mean), 1e-3),
        intercepts: [logs[1]! - logs[0]!],
      }
    : {
        rowLoss: losses.multinomialLogLoss(weights),
        center: 0,
        curvature: 1 / shares.length,
        intercepts: logs,
      };
}

/** Undoes the scale of the inputs and, unless L1 needs them kept apart, their correlation. */
function preconditioner(
  { meanSquares }: Layout,
  gram: Float64Array[] | undefined,
  { curvature, l2, jitter }: { curvature: number; l2: number; jitter: number },
): (vector: Float64Array) => void {
  // A sample may miss a rare input, so no diagonal entry is let fall below the true one.
  const diagonal = meanSquares.map(
    (square, i) => curvature * Math.max(square, gram?.[i]![i] ?? 0) + (i > 0 ? l2 + jitter : 0),
  );
  const hessian = gram?.map((row, i) =>
    row.map((v, j) => (i === j ? diagonal[i]! : curvature * v)),
  );
  const solve = hessian
    ? choleskySolver(hessian, jitter)
    : (part: Float64Array) => part.forEach((value, i) => (part[i] = value / diagonal[i]!));
  return (vector) => losses.byOutput(vector, meanSquares.length).forEach(solve);
}

export async function fitLinear(
  params: LinearParams,
  source: RowSource,
  { objective, targets, trainRows, validRows, onIteration, signal }: FitOptions,
): Promise<LinearModel> {
  const layout = await layOut(source, trainRows);
  const width = layout.meanSquares.length;
  const over = (rows: Uint32Array) => designOf(source, layout, { rows, targets, signal });
  const shape = lossShape(objective, pick(targets, trainRows), params.class_weight);
  const train = over(trainRows);
  const valid = validRows && train.inMemory ? over(validRows) : undefined;

  const regression = objective.kind === 'regression';
  const sampleRows = thinned(trainRows, Math.max(5000, 10 * width));
  const onePass =
    regression && (source.features.length <= MOST_FEATURES_CROSSED || sampleRows === trainRows);
  const moments =
    onePass || params.l1 === 0
      ? await accumulate(onePass ? train : over(sampleRows), width, shape.center)
      : undefined;
  const exact = onePass ? moments : undefined;

  const start = new Float64Array(width * outputCount(objective));
  shape.intercepts.forEach((intercept, output) => (start[output * width] = intercept));
  const penalty = (amount: number) => start.map((_, i) => (i % width === 0 ? 0 : amount));
  const shown = (loss: number): number => (regression ? Math.sqrt(2 * loss) : loss);
  const validLoss = valid && losses.lossOverRows(valid, width, shape.rowLoss);

  const problem: Problem = {
    loss: exact ? losses.lossFromMoments(exact) : losses.lossOverRows(train, width, shape.rowLoss),
    l1: penalty(params.l1),
    l2: penalty(params.l2),
    precondition: preconditioner(layout, params.l1 === 0 ? moments?.gram : undefined, {
      curvature: shape.curvature,
      l2: params.l2,
      jitter: exact ? JITTER.exact : JITTER.sampled,
    }),
    tolerance: exact ? 1e-15 : 1e-11,
    maxIterations: exact ? MOST_STEPS_ON_MOMENTS : params.max_iter,
    async onIteration(iteration, at, loss) {
      if (exact || !onIteration) return;
      const held = await validLoss?.(at);
      onIteration({ iteration, train: shown(loss), valid: held && shown(held.value) });
    },
  };
  const fitting = Math.floor(MOST_CELLS_KEPT / source.features.length);
  const leading = over(
    thinned(
      trainRows,
      Math.min(fitting, Math.max(LEADING_ROWS.least, LEADING_ROWS.perInput * width)),
    ),
  );
  const coefficients = await (exact || train.inMemory
    ? minimise(problem, start)
    : minimiseBySample(
        problem,
        { loss: losses.lossOverRows(leading, width, shape.rowLoss), rows: leading.rows },
        start,
      ));

  const outputs = losses.byOutput(coefficients, width);
  return {
    kind: 'linear',
    objective,
    features: source.features,
    intercepts: outputs.map((output) => output[0]! + shape.center),
    terms: toTerms(layout, outputs),
  };
}
