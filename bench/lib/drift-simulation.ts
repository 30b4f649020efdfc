/** Trains a model on seeded synthetic rows, and checks periods whose truth is known for drift. */
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { quoteText } from '../../src/core/sql-text.ts';
import { silentTask } from '../../src/core/task.ts';
import { OpenProject } from '../../src/engine/open-project.ts';
import { perform } from '../../src/engine/perform.ts';
import { openDatabase, Session } from '../../src/lakehouse/duckdb.ts';
import type { PeriodDrift } from '../../src/protocol/drift.ts';

const TRAINING_ROWS = 3000;
const DAMAGED_ROWS = 1500;
const ROWS_PER_GROUP = 10;
const AUC_FALL = 0.1;

export const LEARNERS = ['linear', 'decision_tree', 'random_forest', 'gradient_boosting'] as const;

/** What the target depends on. It bends, so a linear model is never quite right. */
const SIGNAL = "x0 + 0.6 * x1 + 0.5 * (abs(x2) - 0.8) + 0.4 * (shop < 's3')::INTEGER";

const logistic = (intercept: number): string =>
  `(u < 1 / (1 + exp(-(signal + ${intercept}))))::INTEGER`;

interface Kind {
  task: 'classification' | 'regression';
  /** SQL over `signal`, a uniform `u` and a standard normal `z`. */
  target: string;
  /** The target with twice the rate of positives. */
  doubled?: string;
  weighted?: true;
  grouped?: true;
}

export const KINDS = {
  'binary, 20% positive': {
    task: 'classification',
    target: logistic(-1.99),
    doubled: logistic(-0.76),
  },
  'binary, 8% positive, class weights': {
    task: 'classification',
    target: logistic(-3.24),
    doubled: logistic(-2.32),
    weighted: true,
  },
  'binary, ten rows to a group': { task: 'classification', target: logistic(-1.99), grouped: true },
  'three classes': {
    task: 'classification',
    target: '(signal + z > -0.3)::INTEGER + (signal + z > 1.7)::INTEGER',
  },
  regression: { task: 'regression', target: 'signal + z' },
  'regression, heavy tails': { task: 'regression', target: 'exp(0.5 * signal + 1.2 * z)' },
} satisfies Record<string, Kind>;

export interface World {
  kind: keyof typeof KINDS;
  learner: (typeof LEARNERS)[number];
  testRows: number;
  seed: number;
}

export interface Plan {
  /** The size of each period in which nothing changes. */
  healthy: number[];
  /** How many periods get each kind of damage. */
  damaged: number;
  /** The size of the two periods in which the strongest feature moves. */
  shifted: number;
}

export type Change = 'none' | 'doubled' | 'faded' | 'shifted' | 'narrowed';

export interface Outcome extends PeriodDrift {
  change: Change;
}

interface Batch {
  period: string;
  rows: number;
  target?: string;
  /** The mean and the standard deviation of the strongest feature. */
  shift?: number;
  spread?: number;
}

function rowsSql({ kind, seed }: World, batches: Batch[]): string {
  const { target: usual, grouped }: Kind = KINDS[kind];
  const uniform = (salt: string, unit = 'i'): string =>
    `((hash(hash(period, ${unit}, '${seed} ${salt}'))::DOUBLE + 1) / 2 ** 64)`;
  const normal = (salt: string, unit?: string): string =>
    `(sqrt(-2 * ln(${uniform(`r${salt}`, unit)})) * cos(2 * pi() * ${uniform(`a${salt}`, unit)}))`;
  // The rows of a group share most of what decides their labels.
  const unit = grouped ? `i // ${ROWS_PER_GROUP}` : 'i';
  const byCase = (of: (batch: Batch) => string | number): string => {
    const alike = Map.groupBy(batches, of);
    const cases = [...alike].map(([value, some]) => {
      const periods = some.map(({ period }) => quoteText(period)).join(', ');
      return `WHEN list_contains([${periods}], period) THEN ${value}`;
    });
    return `CASE ${cases.join(' ')} END`;
  };
  const sizes = batches.map(({ period, rows }) => `(${quoteText(period)}, ${rows})`);
  return `WITH numbered AS (
      SELECT period, unnest(range(rows)) AS i FROM (VALUES ${sizes.join(', ')}) AS sizes(period, rows)
    ), drawn AS (
      SELECT period || '/' || i AS id, period, period || '/' || (${unit}) AS customer,
        ${normal('0', unit)} * ${byCase(({ spread = 1 }) => spread)}
          + ${byCase(({ shift = 0 }) => shift)} AS x0,
        ${normal('1')} AS x1,
        ${normal('2', unit)} AS x2, exp(1.5 * ${normal('3')}) AS skewed,
        if(${uniform('4')} < 0.1, NULL, ${normal('5')}) AS patchy,
        (${uniform('6', unit)} < 0.02)::INTEGER AS rare,
        's' || floor(12 * ${uniform('7', unit)} ** 2)::INTEGER AS shop,
        ${uniform('u', unit)} AS u, ${normal('z')} AS z, ${uniform('v')} AS v, ${uniform('w')} AS w,
        ${SIGNAL} AS signal
      FROM numbered
    )
    SELECT * EXCLUDE (u, z, v, w, signal), ${byCase(({ target = usual }) => target)} AS y
    FROM drawn ORDER BY id`;
}

function projectYaml({ kind, learner }: World, checked: string): string {
  const { task, weighted, grouped }: Kind = KINDS[kind];
  const tables = [...new Set(['past', checked])].map(
    (it) => `  bronze.${it}: { source: ${it}.parquet }`,
  );
  return `name: simulation
tables:
${tables.join('\n')}
models:
  simulated:
    table: bronze.past
    task: ${task}
    target: y
    key: [id]
    exclude: [period, customer]
    split: { test_where: period = 'test'${grouped ? ', group: customer' : ''} }
    learners: { ${learner}: { ${weighted ? 'class_weight: balanced' : ''} } }
    score: { table: bronze.${checked}, into: gold.${checked}_scores }
    monitor: { period: period }
`;
}

/** Leaves `past`, `healthy` and, for a binary model, `changed` in the folder as Parquet files. */
export async function simulate(folder: string, world: World, plan: Plan): Promise<Outcome[]> {
  const [task, model] = [silentTask(), { model: 'simulated' }];
  using session = await Session.open(await openDatabase());
  const write = (name: string, batches: Batch[]): Promise<void> =>
    session.run(
      `COPY (${rowsSql(world, batches)}) TO ${quoteText(path.join(folder, `${name}.parquet`))}`,
    );
  async function check(table: string, batches: Batch[]): Promise<Outcome[]> {
    await write(table, batches);
    writeFileSync(path.join(folder, 'medallion.yaml'), projectYaml(world, table));
    using project = new OpenProject(folder);
    if (table === 'healthy') {
      await perform(project, 'models/train', model, task);
      await perform(project, 'models/promote', model, task);
    }
    const { periods } = await perform(project, 'models/drift', model, task);
    return periods.map((each) => ({ ...each, change: each.period.split(' ')[0] as Change }));
  }

  await write('past', [
    { period: 'training', rows: TRAINING_ROWS },
    { period: 'test', rows: world.testRows },
  ]);
  const unchanged = plan.healthy.map((rows, at) => ({ period: `none ${at}`, rows }));
  const healthy = await check('healthy', unchanged);
  const { target, doubled }: Kind = KINDS[world.kind];
  if (doubled === undefined) return healthy;

  // Giving a share of the rows a random label takes that share of the AUC's lead over 0.5.
  const { performance } = healthy.reduce((a, b) => (b.rows > a.rows ? b : a));
  const share = AUC_FALL / ((performance?.actual.auc ?? NaN) - 0.5);
  const faded = `if(v < ${share}, (w < ${performance?.calibration?.observed})::INTEGER, ${target})`;
  const damaged = Object.entries({ doubled, faded }).flatMap(([change, sql]) =>
    Array.from({ length: plan.damaged }, (_, at) => ({
      period: `${change} ${at}`,
      rows: DAMAGED_ROWS,
      target: sql,
    })),
  );
  const shifted = { period: 'shifted', rows: plan.shifted, shift: 0.6 };
  const narrowed = { ...shifted, period: 'narrowed', spread: 0.7 };
  return [...healthy, ...(await check('changed', [...damaged, shifted, narrowed]))];
}

/** Saves the model's probabilities for each of those files, as `past-scores.parquet` and so on. */
export async function saveScores(folder: string, world: World): Promise<void> {
  for (const table of ['past', 'healthy', 'changed']) {
    writeFileSync(path.join(folder, 'medallion.yaml'), projectYaml(world, table));
    using project = new OpenProject(folder);
    await perform(project, 'models/score', { model: 'simulated' }, silentTask());
    using session = await project.lakehouse.session();
    const { sql } = await project.lakehouse.read(session, `gold.${table}_scores`);
    const file = quoteText(path.join(folder, `${table}-scores.parquet`));
    await session.run(`COPY (SELECT id, probability FROM (${sql})) TO ${file}`);
  }
}

/** How far the estimate made with no labels is from the AUC that the labels then gave. */
export function estimateError({ estimate, performance }: Outcome): number {
  return Math.abs((estimate?.auc ?? NaN) - (performance?.actual.auc ?? NaN));
}
