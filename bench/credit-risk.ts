/** The credit-risk example, from its generator to its drift report, on 3.9M rows of 402 columns. */
import { rmSync } from 'node:fs';
import type { BuildResult } from '../src/protocol/pipeline.ts';
import { benchFolder, measureMedallion, scaled, type Measurement } from './lib/measure.ts';
import { reportFigure } from './lib/report.ts';

/** Each has a row in each of twelve months. */
const CUSTOMERS = scaled(325_000);
const BOOKS = ['topups', 'payments', 'billing'].map((name) => `silver.book.${name}`);

const folder = benchFolder('credit-risk');
rmSync(folder, { recursive: true });
const steps: Measurement[] = [];

function report(name: string, { seconds, megabytes }: Omit<Measurement, 'stdout'>): void {
  reportFigure({ name, ours: seconds, unit: 's' });
  reportFigure({ name: `${name}, memory`, ours: megabytes, unit: 'MB' });
}

/** The steps of `medallion run`, each as a command of its own, so that each has its own peak. */
function step(name: string, ...args: string[]): string {
  const measured = measureMedallion(folder, ...args);
  steps.push(measured);
  report(name, measured);
  return measured.stdout;
}

const init = ['--param', `customers=${CUSTOMERS}`, 'init', '--example', 'credit-risk'];
report(`Generating ${CUSTOMERS} customers`, measureMedallion(benchFolder('credit-risk'), ...init));

step('Loading, and the three books', 'build', ...BOOKS);
const { tables } = JSON.parse(step('The Gold table', 'build', 'gold.features')) as BuildResult;
step('Training both learners', 'train', 'default_risk');
step('Gates and promotion', 'promote', 'default_risk');
step('Scoring seven months', 'score', 'default_risk');
// Only drift is left for it to do, and unlike the drift command it ends well whatever the verdict.
step('Drift by month', 'run');

report(`The whole pipeline, ${tables.at(-1)?.rows} rows × 402 columns`, {
  seconds: steps.reduce((sum, { seconds }) => sum + seconds, 0),
  megabytes: Math.max(...steps.map(({ megabytes }) => megabytes)),
});
rmSync(folder, { recursive: true });
