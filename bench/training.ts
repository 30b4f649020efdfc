/** The time and memory of `medallion train`. Cases: boosting, forest, search, tall, wide. */
import { isSelected, median, scaled } from './lib/measure.ts';
import { reportFigure, reportRatio, reportScore } from './lib/report.ts';
import { type TrainingCase, benchTable, trainOurs, trainPeer } from './lib/training-case.ts';
import { REAL_ROWS, hasRealData, syntheticRows } from './lib/training-rows.ts';

const shape = (rows: number, features: number): string =>
  `${scaled(rows).toLocaleString('en')} × ${features}`;

async function synthetic(rows: number, features: number): Promise<TrainingCase> {
  const table = await benchTable('synthetic', syntheticRows(scaled(rows), features));
  return { table, task: 'classification', fifth: 0, params: { n_estimators: 100, max_leaves: 31 } };
}

function isSelectedWithRealData(name: string): boolean {
  if (isSelected(name) && !hasRealData) console.error(`Skipped ${name}: it needs ../shared/data.`);
  return isSelected(name) && hasRealData;
}

if (isSelected('boosting')) {
  const problem = await synthetic(1_000_000, 28);
  const ours = await median(() => trainOurs('gradient_boosting', problem));
  const lightgbm = await median(() => trainPeer('lightgbm', problem));
  const xgboost = await median(() => trainPeer('xgboost', problem));
  const name = `Boosting, ${shape(1_000_000, 28)}`;
  const peer = lightgbm.seconds < xgboost.seconds ? 'LightGBM' : 'XGBoost';
  const theirs = Math.min(lightgbm.seconds, xgboost.seconds);
  reportRatio({ name, ours: ours.seconds, peer, theirs, unit: 's', atMost: 0.8 });
  const aucs = { ours: ours.metrics.auc ?? NaN, theirs: lightgbm.metrics.auc ?? NaN };
  reportScore({ name: `${name}, AUC`, ...aucs, peer: 'LightGBM', within: 0.005 });
}

if (isSelectedWithRealData('forest')) {
  const table = await benchTable('taxi', REAL_ROWS.taxi);
  const params = { n_estimators: 100, max_depth: 10 };
  const problem: TrainingCase = { table, task: 'regression', fifth: 0, params };
  const { seconds: ours } = await median(() => trainOurs('random_forest', problem));
  const { seconds: theirs } = await median(() => trainPeer('sklearn', problem));
  const name = 'Random forest, 50,000 taxi rows';
  reportRatio({ name, ours, peer: 'scikit-learn', theirs, unit: 's', atMost: 0.2 });
}

if (isSelectedWithRealData('search')) {
  const problem: TrainingCase = {
    table: await benchTable('hr', REAL_ROWS.hr),
    task: 'classification',
    fifth: 0,
    params: { n_estimators: { min: 10, max: 300 }, max_depth: { min: 2, max: 10 } },
    search: { trials: 50, folds: 3 },
  };
  const { seconds: ours, runs } = await median(() => trainOurs('random_forest', problem));
  const { seconds: theirs } = trainPeer('optuna', problem);
  const name = `HR attrition, ${runs} logged TPE trials × 3 folds`;
  reportRatio({ name, ours, peer: 'scikit-learn with Optuna', theirs, unit: 's', atMost: 0.1 });
}

if (isSelected('tall')) {
  const tenth = await synthetic(1_400_000, 16);
  const small = await median(() => trainOurs('gradient_boosting', tenth));
  const { seconds, megabytes } = trainOurs('gradient_boosting', await synthetic(14_000_000, 16));
  const name = `Boosting, ${shape(14_000_000, 16)}`;
  reportFigure({ name: `${name}, memory`, ours: megabytes, unit: 'MB', under: 2000 });
  const peer = 'Medallion on a tenth of the rows';
  reportRatio({ name, ours: seconds, peer, theirs: small.seconds, unit: 's', atMost: 12 });
}

if (isSelected('wide')) {
  const { seconds, megabytes } = trainOurs('gradient_boosting', await synthetic(3_900_000, 402));
  const name = `Boosting, ${shape(3_900_000, 402)}`;
  reportFigure({ name: `${name}, memory`, ours: megabytes, unit: 'MB', under: 4000 });
  reportFigure({ name, ours: seconds, unit: 's' });
}
