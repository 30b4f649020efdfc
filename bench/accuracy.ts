/**
 * Test metrics beside the reference libraries', averaged over five seeds that each test on another
 * fifth of the rows. Cases: taxi, hr, lending, retail.
 */
import { isSelected } from './lib/measure.ts';
import { reportRatio, reportScore } from './lib/report.ts';
import { type TrainingCase, benchTable, trainOurs, trainPeer } from './lib/training-case.ts';
import { REAL_ROWS, hasRealData } from './lib/training-rows.ts';

const SEEDS = [0, 1, 2, 3, 4];

const DATA_SETS = [
  ['taxi', 'regression'],
  ['hr', 'classification'],
  ['lending', 'classification'],
  ['retail', 'regression'],
] as const;

const PAIRS = [
  { learner: 'gradient_boosting', script: 'lightgbm', peer: 'LightGBM', params: {} },
  { learner: 'random_forest', script: 'sklearn', peer: 'scikit-learn', params: { max_depth: 10 } },
] as const;

if (!hasRealData) throw new Error('This benchmark needs the real data in ../shared/data.');

for (const [data, task] of DATA_SETS.filter(([name]) => isSelected(name))) {
  const table = await benchTable(data, REAL_ROWS[data]);
  const metric = task === 'regression' ? 'rmse' : 'auc';
  for (const { learner, script, peer, params } of PAIRS) {
    let [ours, theirs] = [0, 0];
    for (const seed of SEEDS) {
      const problem: TrainingCase = { table, task, fifth: seed, params: { ...params, seed } };
      ours += (trainOurs(learner, problem).metrics[metric] ?? NaN) / SEEDS.length;
      theirs += (trainPeer(script, problem).metrics[metric] ?? NaN) / SEEDS.length;
    }
    const result = { name: `${data}, ${learner}, ${metric.toUpperCase()}`, ours, peer, theirs };
    if (task === 'regression') reportRatio({ ...result, atMost: 1.01 });
    else reportScore({ ...result, within: 0.005 });
  }
}
