/**
 * The credit-risk example, from its files to its drift report, on 3.9M rows of 402 columns. The
 * generated files are kept for the next time. Name `steps` or `run` to measure only that.
 *
 *     MEDALLION_MEMORY=4GB node bench/credit-risk.ts steps
 */
import { cpSync, rmSync } from 'node:fs';
import path from 'node:path';
import { installOnce } from '../scripts/lib/cache.ts';
import { installedPath } from '../src/core/installation.ts';
import { MB, memoryLimit } from '../src/core/memory.ts';
import type { BuildResult } from '../src/protocol/pipeline.ts';
import { benchFolder, isSelected, measureMedallion, scaled } from './lib/measure.ts';
import type { Measurement } from './lib/measure.ts';
import { reportFigure } from './lib/report.ts';

/** Each has a row in each of twelve months. */
const CUSTOMERS = scaled(325_000);
const BOOKS = ['topups', 'payments', 'billing'].map((name) => `silver.book.${name}`);
const MIB = 2 ** 20;

const generated = benchFolder('credit-risk', `${CUSTOMERS} customers`);
const folder = benchFolder('credit-risk', 'project');

function report(name: string, { seconds, megabytes }: Omit<Measurement, 'stdout'>): void {
  reportFigure({ name, ours: seconds, unit: 's' });
  const [ours, under] = [(megabytes * MIB) / MB, Math.round(memoryLimit() / MB)];
  reportFigure({ name: `${name}, memory`, ours, unit: 'MB', under });
}

/** Today's example beside the kept files, with nothing built. */
function inNewProject(work: () => void): void {
  rmSync(folder, { recursive: true, force: true });
  cpSync(installedPath('examples', 'credit-risk'), folder, { recursive: true });
  cpSync(path.join(generated, 'project', 'data'), path.join(folder, 'data'), { recursive: true });
  work();
  rmSync(folder, { recursive: true });
}

/** The steps of `medallion run`, each as a command of its own, so that each has its own peak. */
function measureSteps(): void {
  const steps: Measurement[] = [];
  function step(name: string, ...args: string[]): string {
    const measured = measureMedallion(folder, ...args);
    steps.push(measured);
    report(name, measured);
    return measured.stdout;
  }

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
}

installOnce(generated, () => {
  const init = ['--param', `customers=${CUSTOMERS}`, 'init', '--example', 'credit-risk'];
  const project = benchFolder('credit-risk', `${CUSTOMERS} customers`, 'project');
  report(`Generating ${CUSTOMERS} customers`, measureMedallion(project, ...init));
});
if (isSelected('steps')) inNewProject(measureSteps);
if (isSelected('run')) inNewProject(() => report('One run', measureMedallion(folder, 'run')));
