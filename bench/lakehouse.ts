import { existsSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { quoteText } from '../src/core/sql-text.ts';
import { writeTable } from '../src/lakehouse/delta/write.ts';
import { openDatabase, Session } from '../src/lakehouse/duckdb.ts';
import { Lakehouse } from '../src/lakehouse/lakehouse.ts';
import { queryPage } from '../src/lakehouse/query/page.ts';
import { queryRows } from '../src/lakehouse/query/rows.ts';
import { loadProject } from '../src/project/load.ts';
import type { PageRequest } from '../src/protocol/queries.ts';
import {
  benchFolder,
  isSelected,
  measureCall,
  measureMedallion,
  median,
  scaled,
} from './lib/measure.ts';
import { reportFigure, reportRatio } from './lib/report.ts';
import { taxiRows, uniform } from './lib/taxi-rows.ts';

const TRIPS = scaled(14_000_000);
const WIDE_ROWS = scaled(3_900_000);
const WIDE = `${WIDE_ROWS} rows × 402 columns`;

const PROJECT = `
name: lakehouse-benchmark
tables:
  bronze.sample:
    source: sample.csv
  silver.card_trips:
    sql: SELECT * FROM bronze.sample WHERE payment_type = 1
    expect: [{ check: fare_amount > 0, on_fail: drop }]
  gold.by_hour:
    sql: SELECT hour(tpep_pickup_datetime) AS hour, avg(tip_amount) AS tip FROM bronze.trips GROUP BY 1
  gold.by_passengers:
    sql: SELECT passenger_count, avg(tip_amount) AS tip FROM silver.card_trips GROUP BY 1
`;

const aggregate = (from: string): string => `
  SELECT payment_type, hour(tpep_pickup_datetime) AS hour, count(*), avg(tip_amount), sum(total_amount)
  FROM ${from} WHERE trip_distance > 0.5 GROUP BY ALL`;

/** Synthetic rows shaped like a credit file: an id, a month, and sparse counts and amounts. */
function wideRows(): string {
  const features = Array.from({ length: 400 }, (_, index) => {
    const draw = uniform(index);
    const value =
      index % 4 === 0 ? `round(1000 * ${draw}, 1)` : `floor(20 * ${draw} ** 4)::INTEGER`;
    return `CASE WHEN (i + ${index}) % 11 > 0 THEN ${value} END AS feature_${index}`;
  });
  return `SELECT 1708480568831982966 + i AS id, 201701 + i % 12 AS month, ${features.join(', ')}
    FROM range(${WIDE_ROWS}) AS numbers(i)`;
}

const folder = benchFolder(`lakehouse-${TRIPS}`);
writeFileSync(path.join(folder, 'medallion.yaml'), PROJECT);
using lakehouse = new Lakehouse(loadProject(folder));

async function ensureTable(name: string, rows: string): Promise<void> {
  const table = lakehouse.table(name);
  if (await table.exists()) return;
  rmSync(table.folder, { recursive: true, force: true });
  using session = await lakehouse.session();
  await writeTable(session, table, rows, { mode: 'overwrite' });
}

/** The median time of work that has run once before, as in an engine that is already up. */
async function warmSeconds(work: () => Promise<unknown>): Promise<number> {
  await work();
  return (await median(() => measureCall(work))).seconds;
}

async function allRows(query: string): Promise<unknown[]> {
  const rows = [];
  for await (const batch of queryRows(lakehouse, query)) rows.push(...batch.rows);
  return rows;
}

async function benchAggregate(): Promise<void> {
  const files = quoteText(path.join(lakehouse.table('bronze.trips').folder, '*.parquet'));
  using bare = await Session.open(await openDatabase());
  reportRatio({
    name: `Aggregate over ${TRIPS} rows`,
    ours: await warmSeconds(() => allRows(aggregate('bronze.trips'))),
    peer: 'DuckDB on the files',
    theirs: await warmSeconds(() => bare.rows(aggregate(`read_parquet(${files})`))),
    unit: 's',
    atMost: 1.2,
  });
}

async function benchGrid(table: string, size: string, rows: number, column: string): Promise<void> {
  const first = {
    source: { table },
    offset: 0,
    limit: 200,
    column_window: { offset: 0, limit: 32 },
  };
  const middle = { offset: Math.floor(rows / 2) };
  const sort = [{ column, descending: true }];
  let tries = 0;
  // Each try has a filter of its own, which every value passes, so that none finds its rows kept.
  const sorted = (): Partial<PageRequest> => ({
    sort,
    filters: [{ column, op: '>', value: String(-1000 - tries++) }],
  });
  const cases: [string, () => Partial<PageRequest>, number?][] = [
    ['First page', () => ({}), 300],
    ['Middle page', () => middle],
    ['First page, filtered,', () => ({ filters: [{ column, op: '>', value: '5' }] })],
    ['First page, sorted,', sorted],
    ['Middle page, sorted,', () => ({ ...sorted(), ...middle })],
    ['Next sorted page', () => ({ sort, offset: 200 * (tries++ % 20) })],
  ];
  for (const [name, request, under] of cases) {
    const seconds = await warmSeconds(() => queryPage(lakehouse, { ...first, ...request() }));
    reportFigure({ name: `${name} of ${size}`, ours: 1000 * seconds, unit: 'ms', under });
  }
}

function benchProfile(): void {
  const { seconds, megabytes } = measureMedallion(folder, 'profile', 'bronze.wide');
  reportFigure({ name: `Profile of ${WIDE}`, ours: seconds, unit: 's' });
  reportFigure({ name: `Profile of ${WIDE}, memory`, ours: megabytes, unit: 'MB' });
}

async function benchIdleBuild(): Promise<void> {
  const sample = path.join(folder, 'sample.csv');
  using session = await lakehouse.session();
  if (!existsSync(sample))
    await session.run(`COPY (${taxiRows(scaled(500_000))}) TO ${quoteText(sample)}`);
  measureMedallion(folder, 'build');
  const { seconds } = await median(() => measureMedallion(folder, 'build'));
  reportFigure({
    name: 'A build with nothing to do',
    ours: 1000 * seconds,
    unit: 'ms',
    under: 500,
  });
}

if (['aggregate', 'grid', 'build'].some(isSelected))
  await ensureTable('bronze.trips', taxiRows(TRIPS));
if (['wide-grid', 'profile'].some(isSelected)) await ensureTable('bronze.wide', wideRows());

if (isSelected('aggregate')) await benchAggregate();
if (isSelected('grid')) await benchGrid('bronze.trips', `${TRIPS} rows`, TRIPS, 'tip_amount');
if (isSelected('wide-grid')) await benchGrid('bronze.wide', WIDE, WIDE_ROWS, 'feature_0');
if (isSelected('profile')) benchProfile();
if (isSelected('build')) await benchIdleBuild();
