/** What findings cost, and how often they are wrong. Cases: time, rates. */
import { rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { silentTask } from '../src/core/task.ts';
import { OpenProject } from '../src/engine/open-project.ts';
import { perform } from '../src/engine/perform.ts';
import type { FindingKind } from '../src/protocol/findings.ts';
import { PROJECT_FILE } from '../src/protocol/project.ts';
import { benchFolder, isSelected, measureCall, median, scaled } from './lib/measure.ts';
import { reportFigure } from './lib/report.ts';
import { uniform } from './lib/taxi-rows.ts';
import { benchTable } from './lib/training-case.ts';
import { syntheticRows } from './lib/training-rows.ts';

async function train(table: object, model: object) {
  rmSync(benchFolder('findings'), { recursive: true });
  const folder = benchFolder('findings');
  const models = { m: { table: 'gold.rows', task: 'classification', target: 'target', ...model } };
  const settings = { name: 'bench', tables: { 'gold.rows': table }, models };
  writeFileSync(path.join(folder, PROJECT_FILE), JSON.stringify(settings));
  using open = new OpenProject(folder);
  return await perform(open, 'models/train', { model: 'm' }, silentTask());
}

if (isSelected('time')) {
  const delta = await benchTable('synthetic', syntheticRows(scaled(1_000_000), 28));
  const model = {
    exclude: ['fifth'],
    split: { test_where: 'fifth = 0' },
    learners: { gradient_boosting: { n_estimators: 100, max_leaves: 31 } },
  };
  const { seconds, findings } = await median(async () => ({
    ...(await measureCall(() => train({ delta }, model))),
    findings: (performance.getEntriesByName('findings').at(-1)?.duration ?? NaN) / 1000,
  }));
  const name = `Findings, added to boosting on ${scaled(1_000_000).toLocaleString('en')} × 28`;
  reportFigure({ name, ours: (100 * findings) / (seconds - findings), unit: '%', under: 15 });
}

/** `signal` is honest. `own` is one number for each of 200 customers, who have ten rows each. */
const SCENARIOS: [name: string, columns: string, expected?: FindingKind, model?: object][] = [
  ['a weak class', 'signal + 3 * noise > 3 AS target'],
  ['a strong class', 'signal + noise > 2 AS target'],
  ['a rare class', 'signal + 2 * noise > 3.7 AS target'],
  ['three classes', 'floor(signal + noise)::INT % 3 AS target'],
  ['a strong number', 'signal + 0.3 * noise AS target', undefined, { task: 'regression' }],
  ['repeated customers', 'signal + 2 * noise > 2.5 AS target, i // 10 AS customer_id'],
  [
    'a fee after some defaults',
    'signal + 3 * noise > 3.6 AS target, if(target AND spare < 0.3, a, 0) AS fee',
    'leakage',
  ],
  [
    'paid beside owed',
    'signal + 3 * noise > 3.6 AS target, 1 + 9 * spare AS owed, owed * if(target, 0.3 + 0.6 * noise, 1) AS paid',
    'leakage',
  ],
  [
    'a total beside its parts',
    'signal + noise AS target, 20 * spare AS fare, fare + target AS total',
    'leakage',
    { task: 'regression' },
  ],
  [
    'a coin toss for each customer',
    'own < 0.3 AS target, i // 10 AS customer_id, (hash(own) % 9999)::DOUBLE AS income',
    'group_leakage',
  ],
  ['a coin toss for each row', 'noise < 0.3 AS target', 'no_better_than_baseline'],
];

function scenarioRows(columns: string, seed: number): string {
  const [a, b, noise, spare] = [1, 2, 3, 4].map((stream) => uniform(5 * seed + stream));
  return `SELECT * EXCLUDE (i, signal, noise, spare, own) FROM (
            SELECT i, ${a} AS a, ${b} AS b, 2 * a + b AS signal, ${noise} AS noise, ${spare} AS spare,
                   (hash(i // 10 * 1009 + ${seed}) >> 11) / 2 ** 53 AS own, ${columns}
            FROM range(2000) AS numbers(i))`;
}

if (isSelected('rates')) {
  const seeds = scaled(100);
  const learners = { gradient_boosting: { n_estimators: 50, max_leaves: 15 } };
  for (const [name, columns, expected, model] of SCENARIOS) {
    let wrong = 0;
    for (let seed = 0; seed < seeds; seed++) {
      const { findings } = await train(
        { sql: scenarioRows(columns, seed) },
        { learners, ...model },
      );
      const serious = findings.filter(({ severity }) => severity === 'serious');
      wrong += Number(
        expected ? !serious.some(({ kind }) => kind === expected) : serious.length > 0,
      );
    }
    const title = `${expected ? 'Misses' : 'False alarms'} in ${seeds} tables: ${name}`;
    reportFigure({ name: title, ours: (100 * wrong) / seeds, unit: '%', under: 5 });
  }
}
