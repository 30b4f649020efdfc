// How often drift alarms where nothing changed, and where the model was damaged, by seeded
// simulation. Evidently judges some of the same periods. Name `medallion` or `evidently` to run one
// part alone. `--scale 2` doubles the models.

import { rmSync } from 'node:fs';
import { pythonEnvironment } from '../scripts/lib/python.ts';
import { installedPath } from '../src/core/installation.ts';
import {
  estimateError,
  KINDS,
  LEARNERS,
  saveScores,
  simulate,
  type Change,
  type Outcome,
  type World,
} from './lib/drift-simulation.ts';
import { benchFolder, isSelected, measureProcess, scaled } from './lib/measure.ts';

const TEST_SIZES = [300, 2000, 10_000];
const PERIOD_SIZES = [150, 500, 1500, 5000, 50_000];
const DAMAGE: Change[] = ['faded', 'doubled'];
const SHIFTS: Change[] = ['shifted', 'narrowed'];

/** `counts` has one for each of the period sizes. */
const periods = (counts: number[]): number[] =>
  PERIOD_SIZES.flatMap((rows, at) => new Array<number>(counts[at] ?? 0).fill(rows));

type Result = Outcome & World;
type PeerVerdict = Record<'drifted' | 'anyColumn' | 'failed', boolean>;

function printTable(headings: string[], rows: (string | number)[][]): void {
  const lines = [headings, headings.map(() => '---'), ...rows];
  console.log(`${lines.map((cells) => `| ${cells.join(' | ')} |`).join('\n')}\n`);
}

const rate = <T>(all: T[], holds: (each: T) => boolean): string =>
  `${((100 * all.filter(holds).length) / all.length).toFixed(1)}%`;

const isRed = ({ status }: Outcome): boolean => status === 'RED';
const isNotGreen = ({ status }: Outcome): boolean => status !== 'GREEN';

function worldsOf(kinds: World['kind'][], testSizes: number[]): World[] {
  const cells = kinds.flatMap((kind) =>
    LEARNERS.flatMap((learner) => testSizes.map((testRows) => ({ kind, learner, testRows }))),
  );
  const rounds = Array.from({ length: scaled(1) }, () => cells);
  return rounds.flat().map((cell, seed) => ({ ...cell, seed }));
}

async function inFolder<T>(world: World, work: (folder: string) => Promise<T>): Promise<T> {
  console.error(Object.values(world).join(', '));
  const folder = benchFolder('drift-rates', `${process.pid}-${world.seed}`);
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** The results, divided by one of their properties. */
const by = (results: Result[], name: (result: Result) => string) =>
  [...Map.groupBy(results, name)].sort(([a], [b]) => a.localeCompare(b, 'en', { numeric: true }));

async function ownRates(): Promise<void> {
  const plan = { healthy: periods([30, 10, 6, 2, 1]), damaged: 10, shifted: 20_000 };
  const results: Result[] = [];
  for (const world of worldsOf(Object.keys(KINDS) as World['kind'][], TEST_SIZES)) {
    const outcomes = await inFolder(world, (folder) => simulate(folder, world, plan));
    results.push(...outcomes.map((outcome) => ({ ...outcome, ...world, features: [] })));
  }
  const among = (changes: Change[]) => results.filter(({ change }) => changes.includes(change));

  const healthy = among(['none']);
  printTable(
    ['Nothing changed', 'Periods', 'RED', 'Not GREEN'],
    [
      ...by(healthy, () => 'All'),
      ...by(healthy, ({ rows }) => `Periods of ${rows} rows`),
      ...by(healthy, ({ testRows }) => `${testRows} test rows`),
      ...by(healthy, ({ kind }) => kind),
      ...by(healthy, ({ learner }) => learner),
    ].map(([name, some]) => [name, some.length, rate(some, isRed), rate(some, isNotGreen)]),
  );
  printTable(
    ['RED with 1,500 labelled rows', 'Periods of each', ...DAMAGE],
    by(among(DAMAGE), ({ kind, testRows }) => `${kind}; ${testRows} test rows`).map(
      ([name, some]) => [
        name,
        some.length / DAMAGE.length,
        ...DAMAGE.map((change) =>
          rate(
            some.filter((it) => it.change === change),
            isRed,
          ),
        ),
      ],
    ),
  );
  printTable(
    ['Error of the estimated AUC', 'Periods', 'Mean', 'Largest', 'Within 0.02'],
    [
      ...by(among(SHIFTS), ({ change, testRows }) => `${change}; ${testRows} test rows`),
      ...by(among(SHIFTS), ({ learner, testRows }) => `${learner}; ${testRows} test rows`),
    ].map(([name, some]) => {
      const errors = some.map(estimateError);
      const mean = errors.reduce((sum, error) => sum + error, 0) / errors.length;
      const figures = [mean, Math.max(...errors)].map((error) => error.toFixed(3));
      return [name, some.length, ...figures, rate(errors, (error) => error <= 0.02)];
    }),
  );
}

/** Evidently takes seconds for each period, so it gets one kind of model and fewer periods. */
async function ratesBesideEvidently(): Promise<void> {
  const evidently = pythonEnvironment('evidently');
  evidently.install();
  const plan = { healthy: periods([10, 5, 5, 2, 1]), damaged: 5, shifted: 150 };
  const results: (Result & PeerVerdict)[] = [];
  for (const world of worldsOf(['binary, 20% positive'], [2000])) {
    await inFolder(world, async (folder) => {
      const outcomes = await simulate(folder, world, plan);
      await saveScores(folder, world);
      const script = installedPath('bench', 'peers', 'drift_rates.py');
      const { stdout } = measureProcess(evidently.python, [script, folder]);
      const theirs = JSON.parse(stdout) as Record<string, PeerVerdict>;
      for (const outcome of outcomes) {
        const verdict = theirs[outcome.period];
        if (!verdict) throw new Error(`Evidently did not judge the period "${outcome.period}".`);
        results.push({ ...outcome, ...world, ...verdict });
      }
    });
  }
  const judged = results.filter(({ change }) => !SHIFTS.includes(change));
  printTable(
    ['Case', 'Periods', 'RED', 'Not GREEN', 'Dataset drift', 'Any column', 'A quality test fails'],
    [...Map.groupBy(judged, ({ change, rows }) => `${change}, ${rows} rows`)].map(
      ([name, some]) => [
        ...[name, some.length, rate(some, isRed), rate(some, isNotGreen)],
        ...(['drifted', 'anyColumn', 'failed'] as const).map((key) => rate(some, (it) => it[key])),
      ],
    ),
  );
}

if (isSelected('medallion')) await ownRates();
if (isSelected('evidently')) await ratesBesideEvidently();
