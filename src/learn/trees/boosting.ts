import { MedallionError } from '../../core/errors.ts';
import { outputCount } from '../data.ts';
import { allEnded } from '../threads/pool.ts';
import { teamBuffer } from '../threads/team.ts';
import type { BinnedData } from './binned-data.ts';
import { type BoostingPlan, boostingSizes } from './boosting-plan.ts';
import type { Tree, TreeEnsemble } from './ensemble.ts';
import { distinctRows, type FitInputs, weighClasses } from './fit-inputs.ts';
import { unpackTree } from './packed-tree.ts';
import type { BoostingParams } from './params.ts';

/** With fewer values than this each, threads lose more in waiting for each other than they gain. */
const VALUES_PER_THREAD = 2 ** 18;
/** LightGBM's floor for the share of a class. */
const LEAST_SHARE = 1e-15;

/** One worker leads the fit and grows the trees. On large data, others share each of its steps. */
export async function fitBoosting(
  params: BoostingParams,
  data: BinnedData,
  inputs: FitInputs,
): Promise<TreeEnsemble> {
  const { objective, trainRows: train, signal } = inputs;
  const { pool, table, features } = data;
  const { machine } = pool.heap;
  const outputs = outputCount(objective);
  const classes = weighClasses(params.class_weight, inputs);
  const base = baseScores(inputs, classes.totals);
  const valid = inputs.validRows ?? new Uint32Array();
  const watch = inputs.watchRows ?? new Uint32Array();
  const unlearned = distinctRows([valid, watch], data.rows, train);
  const wanted = Math.floor((train.length * features.length) / VALUES_PER_THREAD);
  const threads = Math.max(1, Math.min(pool.size, wanted));
  const rowCounts = {
    train: train.length,
    valid: valid.length,
    watch: watch.length,
    unlearned: unlearned.length,
  };
  const plan: BoostingPlan = { params, objective, table, threads, rowCounts };

  const trees: Tree[] = [];
  await pool.withLease({ threads, sizes: boostingSizes(plan), signal }, async ({ at, run }) => {
    machine.f64(at.targets, data.rows).set(inputs.targets);
    machine.f64(at.classWeights, classes.weights.length).set(classes.weights);
    machine.f64(at.base, outputs).set(base);
    machine.u32(at.train, train.length).set(train);
    machine.u32(at.valid, valid.length).set(valid);
    machine.u32(at.watch, watch.length).set(watch);
    machine.u32(at.unlearned, unlearned.length).set(unlearned);

    const team = teamBuffer();
    const leader = run(0, 'boost', { ...plan, at, team }, (report) => {
      if ('bestIteration' in report) {
        trees.length = report.bestIteration * outputs;
      } else {
        if (!Number.isFinite(report.loss.train)) throw diverged();
        for (const tree of report.trees) trees.push(unpackTree(tree, data.bins));
        inputs.onIteration?.(report.loss);
      }
    });
    const helpers = Array.from({ length: threads - 1 }, (_, helper) =>
      run(helper + 1, 'assist', { team, threads }),
    );
    await allEnded([leader, ...helpers]);
  });
  return { kind: 'boosted', objective, features, base, trees };
}

/** The best scores that know nothing of a row. */
function baseScores({ objective, targets, trainRows }: FitInputs, classTotals: number[]): number[] {
  if (objective.kind === 'regression') {
    let sum = 0;
    for (let i = 0; i < trainRows.length; i++) sum += targets[trainRows[i]!]!;
    return [sum / trainRows.length];
  }
  const total = classTotals.reduce((sum, weight) => sum + weight);
  const logShares = classTotals.map((weight) => Math.log(Math.max(weight / total, LEAST_SHARE)));
  return objective.kind === 'binary' ? [logShares[1]! - logShares[0]!] : logShares;
}

function diverged(): MedallionError {
  return new MedallionError('project', 'Boosting diverged. Lower `learning_rate`.');
}
