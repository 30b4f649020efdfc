import { outputCount } from '../data.ts';
import type { Address, Machine } from '../kernels/kernels.ts';
import { Team } from '../threads/team.ts';
import { type BoostingJob, ROWS_PER_SHARE } from './boosting-plan.ts';
import type { IterationLoss } from './fit-inputs.ts';
import { Grower } from './grower.ts';
import type { Gradients } from './histograms.ts';
import type { PackedTree } from './packed-tree.ts';

type BoostingReport = { trees: PackedTree[]; loss: IterationLoss } | { bestIteration: number };

const LOSS_KERNELS = {
  regression: 'squaredError',
  binary: 'logisticLoss',
  multiclass: 'softmaxLoss',
} as const;

/** Runs on the worker that leads a boosting fit, and reports each iteration. */
export function* boost(machine: Machine, job: BoostingJob): Generator<BoostingReport> {
  const team = new Team(machine.kernels, job.team, job.threads);
  try {
    yield* iterate(machine, team, job);
  } finally {
    team.disband();
  }
}

function* iterate(machine: Machine, team: Team, job: BoostingJob): Generator<BoostingReport> {
  const { at, params, rowCounts, table } = job;
  const { kernels } = machine;
  const outputs = outputCount(job.objective);
  const grower = new Grower(machine, team, job);
  const drawnCount = Math.max(1, Math.round(params.subsample * rowCounts.train));
  const undrawnCount = rowCounts.train - drawnCount;
  const patience = rowCounts.valid > 0 ? params.early_stopping_rounds : null;
  const heldOutLoss = (part: 'valid' | 'watch') =>
    rowCounts[part] > 0 ? { [part]: evaluate(machine, team, job, part).loss } : {};

  kernels.resetScores(at.train, rowCounts.train, at.scores, outputs, at.base);
  kernels.resetScores(at.unlearned, rowCounts.unlearned, at.scores, outputs, at.base);
  let train = evaluate(machine, team, job, 'train');
  let best = { iteration: 0, loss: Infinity };
  for (let iteration = 1; iteration <= params.n_estimators; iteration++) {
    kernels.seedRandom(params.seed, iteration);
    if (undrawnCount > 0) {
      kernels.drawRows(at.train, rowCounts.train, drawnCount, at.drawn, at.undrawn);
    }
    const trees: PackedTree[] = [];
    for (let output = 0; output < outputs; output++) {
      const gradients = { ...train.rounders, address: at.gradients + 8 * output * table.rows };
      const tree = grower.grow(undrawnCount > 0 ? at.drawn : at.train, drawnCount, gradients);
      if (!tree) return;
      addToScores(machine, team, job, { leaves: tree.leafRows.length, output, undrawnCount });
      trees.push(tree);
    }
    const stuck = trees.every((tree) => tree.splits.length === 0);
    if (stuck && iteration > 1 && undrawnCount === 0 && params.colsample === 1) break;

    train = evaluate(machine, team, job, 'train');
    const loss: IterationLoss = {
      iteration,
      train: train.loss,
      ...heldOutLoss('valid'),
      ...heldOutLoss('watch'),
    };
    yield { trees, loss };
    if (patience === null) continue;
    if (loss.valid! < best.loss) best = { iteration, loss: loss.valid! };
    else if (iteration - best.iteration >= patience) break;
  }
  if (patience !== null) yield { bestIteration: best.iteration };
}

/** Measures the loss of some rows. For the training rows, the same pass writes the gradients. */
function evaluate(
  machine: Machine,
  team: Team,
  job: BoostingJob,
  part: 'train' | 'valid' | 'watch',
) {
  const { at, objective } = job;
  const count = job.rowCounts[part];
  const shares = Math.ceil(count / ROWS_PER_SHARE);
  team.run(LOSS_KERNELS[objective.kind], shares, {
    rows: at[part],
    count,
    targets: at.targets,
    scores: at.scores,
    gradients: part === 'train' ? at.gradients : 0,
    totals: at.totals,
    classWeights: at.classWeights,
    classes: outputCount(objective),
    classBytes: 8 * job.table.rows,
    spare: at.probabilities,
  });
  const totals = machine.f64(at.totals, 3 * shares);
  const total = (which: number): number =>
    totals.reduce((sum, value, index) => (index % 3 === which ? sum + value : sum), 0);
  const loss = total(0) / count;
  const rounders: Omit<Gradients, 'address'> = {
    gradientRounder: rounder(total(1)),
    hessianRounder: rounder(total(2)),
  };
  return { loss: objective.kind === 'regression' ? Math.sqrt(loss) : loss, rounders };
}

/**
 * Adding this to a double and taking it off again rounds the double to about `2 ** -50` of `total`.
 * Sums of such numbers are exact, as long as their sizes add up to no more than `total`.
 */
function rounder(total: number): number {
  return 6 * 2 ** Math.ceil(Math.log2(total));
}

/** Adds the tree that was grown last to the score of every row that has one. */
function addToScores(
  machine: Machine,
  team: Team,
  { at, table, rowCounts, objective }: BoostingJob,
  { leaves, output, undrawnCount }: { leaves: number; output: number; undrawnCount: number },
): void {
  if (leaves === 1) return;
  const outputs = outputCount(objective);
  team.run('addLeaves', Math.ceil(table.rows / ROWS_PER_SHARE), {
    leaves: at.leaves,
    leafCount: leaves,
    values: at.leafValues,
    allRows: table.rows,
    scores: at.scores + 8 * output,
    outputs,
  });

  machine.u32(at.treeEntry, 4).set([0, at.splits, at.leafValues, output]);
  const tree = { columns: table.columns, trees: at.treeEntry, treeCount: 1, leafWidth: 1 };
  const sendDown = (rows: Address, count: number): void =>
    team.run('addTrees', Math.ceil(count / ROWS_PER_SHARE), {
      ...tree,
      rows,
      count,
      scores: at.scores,
      outputs,
    });
  sendDown(at.undrawn, undrawnCount);
  sendDown(at.unlearned, rowCounts.unlearned);
}
