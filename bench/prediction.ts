// Batch prediction from rows in memory: 100 trees of 31 leaves, on 1M synthetic rows of 28 features.

import { rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { Readable } from 'node:stream';
import { buildKernels } from '../scripts/lib/build-kernels.ts';
import { normal, seededRandom } from '../src/core/random.ts';
import type { Feature, RowBatch } from '../src/learn/data.ts';
import { binRows } from '../src/learn/trees/binned-data.ts';
import type { TreeEnsemble } from '../src/learn/trees/ensemble.ts';
import { fitTrees } from '../src/learn/trees/fit.ts';
import { lightgbmText } from '../src/learn/trees/lightgbm-text.ts';
import { treePredictor } from '../src/learn/trees/predict.ts';
import { benchFolder, measureCall, measurePython, median, scaled } from './lib/measure.ts';
import { reportRatio } from './lib/report.ts';

const ROWS = scaled(1_000_000);
const TRAIN_ROWS = Math.min(ROWS, 100_000);
const FEATURES = 28;

const random = seededRandom(1);
const values = new Float64Array(ROWS * FEATURES).map(() => normal(random));
const columns = Array.from({ length: FEATURES }, (_, i) =>
  values.subarray(i * ROWS, (i + 1) * ROWS),
);
const targets = Float64Array.from({ length: TRAIN_ROWS }, (_, row) => {
  const effects = columns.map((column, i) => Math.sin((column[row] ?? 0) + i) / (1 + i / 4));
  return Number(effects.reduce((sum, effect) => sum + effect) > normal(random) / 2);
});

async function train(): Promise<TreeEnsemble> {
  const sample: RowBatch = { rows: TRAIN_ROWS, columns };
  const features = columns.map((_, i): Feature => ({ name: `x${i}`, kind: 'numeric' }));
  const batches = (): AsyncIterable<RowBatch> => Readable.from([sample]);
  await using data = await binRows(
    { features, rows: TRAIN_ROWS, batches },
    { sample, maxBins: 255 },
  );
  const trainRows = Uint32Array.from(targets.keys());
  return await fitTrees('gradient_boosting', {}, data, {
    objective: { kind: 'binary' },
    targets,
    trainRows,
  });
}

await buildKernels();
const model = await train();
let predictions: Float64Array = new Float64Array();
await using predictor = await treePredictor(model);
const ours = await median(() =>
  measureCall(async () => (predictions = await predictor.predict({ rows: ROWS, columns }))),
);

const folder = benchFolder('prediction');
const files = { 'model.txt': lightgbmText(model), values, targets, predictions };
for (const [name, contents] of Object.entries(files))
  writeFileSync(path.join(folder, name), contents);
const peers = JSON.parse(measurePython('prediction.py', folder).stdout) as Record<string, number>;
rmSync(folder, { recursive: true });

const name = `Predict ${ROWS.toLocaleString('en')} × ${FEATURES}, 100 trees`;
for (const [peer, theirs] of Object.entries(peers)) {
  reportRatio({ name, ours: ours.seconds, peer, theirs, unit: 's', atMost: 1 });
}
