// A drift report, saved as HTML, of 1M synthetic rows of 30 features against 1M training rows.
// Ours is the whole command, which also predicts each row. Evidently's time leaves out its imports.

import { rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { pythonEnvironment } from '../scripts/lib/python.ts';
import { installedPath } from '../src/core/installation.ts';
import { quoteText } from '../src/core/sql-text.ts';
import { openDatabase, Session } from '../src/lakehouse/duckdb.ts';
import type { DriftReport } from '../src/protocol/drift.ts';
import { benchFolder, measureMedallion, measureProcess, median, scaled } from './lib/measure.ts';
import { reportFigure, reportRatio } from './lib/report.ts';

const ROWS = scaled(1_000_000);
const FEATURES = 30;

const PROJECT = `name: drift
tables:
  bronze.past: { source: past.parquet }
  bronze.held: { source: held.parquet }
  bronze.now: { source: now.parquet }
  gold.rows:
    sql: SELECT *, false AS held FROM bronze.past UNION ALL SELECT *, true FROM bronze.held
models:
  risk:
    table: gold.rows
    task: classification
    target: target
    exclude: [held]
    split: { test_where: held }
    learners: { gradient_boosting: { n_estimators: 100 } }
    score: { table: bronze.now }
`;

/** No value repeats, which is the most work for a KS test. `shift` moves the first feature. */
function rowsSql(name: string, rows: number, shift: number): string {
  const uniform = (salt: string): string =>
    `(hash(hash(i, '${name} ${salt}'))::DOUBLE + 1) / 2 ** 64`;
  const features = Array.from({ length: FEATURES }, (_, at) => {
    const normal = `sqrt(-2 * ln(${uniform(`r${at}`)})) * cos(2 * pi() * ${uniform(`a${at}`)})`;
    return `${normal} + ${at === 0 ? shift : 0} AS x${at}`;
  });
  const odds = features.map((_, at) => `sin(x${at} + ${at}) / ${1 + at / 4}`).join(' + ');
  return `SELECT * EXCLUDE (i), ${uniform('target')} < 1 / (1 + exp(-2 * (${odds}))) AS target
          FROM (SELECT i, ${features.join(', ')} FROM range(${rows}) AS numbers(i))`;
}

const evidently = pythonEnvironment('evidently');
evidently.install();

rmSync(benchFolder('drift'), { recursive: true });
const folder = benchFolder('drift');
writeFileSync(path.join(folder, 'medallion.yaml'), PROJECT);
{
  using session = await Session.open(await openDatabase());
  const files = [
    ['past', ROWS, 0],
    ['held', Math.ceil(ROWS / 10), 0],
    ['now', ROWS, 0.38],
  ] as const;
  for (const [name, rows, shift] of files) {
    const file = quoteText(path.join(folder, `${name}.parquet`));
    await session.run(`COPY (${rowsSql(name, rows, shift)}) TO ${file}`);
  }
}
measureMedallion(folder, 'build');
measureMedallion(folder, 'train', 'risk');
const promotion = measureMedallion(folder, 'promote', 'risk');

const out = path.join(folder, 'medallion.html');
const ours = await median(() => measureMedallion(folder, 'drift', 'risk', '--out', out));
const { features } = JSON.parse(ours.stdout) as DriftReport;
if (features.length !== FEATURES || features[0]?.name !== 'x0') {
  throw new Error('The report did not find the feature that was moved.');
}
const peer = measureProcess(evidently.python, [
  installedPath('bench', 'peers', 'drift.py'),
  folder,
]);
rmSync(folder, { recursive: true });

const name = `Drift report of ${ROWS.toLocaleString('en')} × ${FEATURES}`;
const theirs = Number(peer.stdout);
reportRatio({ name, ours: ours.seconds, peer: 'Evidently', theirs, unit: 's', atMost: 1 / 20 });
reportFigure({ name: `${name}, memory`, ours: ours.megabytes, unit: 'MB' });
reportFigure({
  name: 'The promotion before it, which stores the baseline',
  ours: promotion.seconds,
  unit: 's',
});
