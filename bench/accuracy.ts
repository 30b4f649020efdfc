/**
 * Test metrics beside the reference libraries', averaged over seeds that take turns to test on
 * each fifth of the rows. Cases: taxi, hr, lending, retail.
 */
import { isSelected } from './lib/measure.ts';
import { reportRatio, reportScore } from './lib/report.ts';
import { type TrainingCase, benchTable, trainOurs, trainPeer } from './lib/training-case.ts';
import { REAL_ROWS, hasRealData } from './lib/training-rows.ts';

/** On the small HR table a forest's AUC moves by 0.01 from seed to seed, so it takes many. */
const DATA_SETS = [
  ['taxi', 'regression', 5],
  ['hr', 'classification', 40],
  ['lending', 'classification', 5],
  ['retail', 'regression', 5],
] as const;

const PAIRS = [
  { learner: 'gradient_boosting', script: 'lightgbm', peer: 'LightGBM', params: {} },
  { learner: 'random_forest', script: 'sklearn', peer: 'scikit-learn', params: { max_depth: 10 } },
] as const;

if (!hasRealData) console.error('Skipped: this benchmark needs the real data in ../shared/data.');

for (const [data, task, seeds] of DATA_SETS.filter(([name]) => hasRealData && isSelected(name))) {
  const table = await benchTable(data, REAL_ROWS[data]);
  const metric = task === 'regression' ? 'rmse' : 'auc';
  for (const { learner, script, peer, params } of PAIRS) {
    let [ours, theirs] = [0, 0];
    for (let seed = 0; seed < seeds; seed++) {
      const problem: TrainingCase = { table, task, fifth: seed % 5, params: { ...params, seed } };
      ours += (trainOurs(learner, problem).metrics[metric] ?? NaN) / seeds;
      theirs += (trainPeer(script, problem).metrics[metric] ?? NaN) / seeds;
    }
    const result = { name: `${data}, ${learner}, ${metric.toUpperCase()}`, ours, peer, theirs };
    if (task === 'regression') reportRatio({ ...result, atMost: 1.01 });
    else reportScore({ ...result, within: 0.005 });
  }
}
