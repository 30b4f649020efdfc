// One day of synthetic orders is added to 300. Name `6M` or `60M` to run one size alone.
import {
  cpSync,
  existsSync,
  linkSync,
  mkdirSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import path from 'node:path';
import { quoteText } from '../src/core/sql-text.ts';
import { openDatabase, Session } from '../src/lakehouse/duckdb.ts';
import type { BuildResult } from '../src/protocol/pipeline.ts';
import {
  benchFolder,
  isSelected,
  measureMedallion,
  measurePython,
  median,
  mediansInTurns,
  scaled,
  type Measurement,
} from './lib/measure.ts';
import { reportFigure, reportRatio } from './lib/report.ts';

const DAYS = 300;
const SIZES = [
  { name: '6M', rows: 6_000_000, timeAtMost: 0.25, alsoScattered: true },
  { name: '60M', rows: 60_000_000, timeAtMost: 0.1, alsoScattered: false },
];

const PROJECT = `
name: incremental-benchmark
tables:
  bronze.orders:
    source: landing/*.parquet
  silver.paid:
    sql: SELECT id, day, shop, amount, amount * 0.2 AS tax FROM bronze.orders WHERE status <> 'void'
    expect: [{ check: amount > 1, on_fail: drop }]
  silver.current:
    sql: FROM bronze.orders
    key: [id]
    latest: day
  gold.daily:
    sql: SELECT day, shop, count(*) AS orders, sum(amount) AS amount FROM silver.paid GROUP BY ALL
    partition_by: [day]
`;

/** A tenth of a day's rows change orders from the `reach` days before it, each at most once. */
function ordersOf(day: number, perDay: number, reach: number): string {
  const isChange = `i % 10 = 0 AND ${day >= reach}`;
  return `SELECT
      (${day} - CASE WHEN ${isChange} THEN 1 + i // 10 % ${reach} ELSE 0 END) * ${perDay} + i
        + (${isChange})::BIGINT AS id,
      DATE '2024-01-01' + ${day} AS day,
      'shop ' || hash(i, ${day}) % 200 AS shop,
      ['open', 'paid', 'sent', 'void'][1 + (hash(${day}, i) % 4)::BIGINT] AS status,
      hash(i + 1, ${day}) % 50000 / 100 AS amount
    FROM range(${perDay}) AS numbers(i)`;
}

function filesUnder(folder: string): string[] {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => path.join(entry.parentPath, entry.name));
}

const megabytesUnder = (folder: string): number =>
  filesUnder(folder).reduce((sum, file) => sum + statSync(file).size, 0) / 2 ** 20;

function builtTables({ stdout }: Measurement): BuildResult['tables'] {
  return (JSON.parse(stdout) as BuildResult).tables;
}

function requireIncremental(build: Measurement): Measurement {
  const full = builtTables(build).find(({ mode }) => mode === 'full');
  if (full) throw new Error(`${full.name} was built in full: ${full.reason}.`);
  return build;
}

using session = await Session.open(await openDatabase());

/** Input files are kept between runs. */
async function cachedDay(day: number, perDay: number, reach: number): Promise<string> {
  const file = path.join(
    benchFolder(`incremental-days-${perDay}`),
    `${1000 + day}-${reach}.parquet`,
  );
  if (existsSync(file)) return file;
  await session.run(
    `COPY (${ordersOf(day, perDay, reach)}) TO ${quoteText(`${file}.draft`)} (FORMAT parquet)`,
  );
  renameSync(`${file}.draft`, file);
  return file;
}

for (const { name, rows, timeAtMost, alsoScattered } of SIZES.filter((size) =>
  isSelected(size.name),
)) {
  const perDay = Math.ceil(scaled(rows) / DAYS);
  const title = `${perDay * DAYS} rows, one day added`;
  const folder = benchFolder(`incremental-${name}`);
  const lakehouse = path.join(folder, 'lakehouse');
  rmSync(folder, { recursive: true });
  mkdirSync(path.join(folder, 'landing'), { recursive: true });
  writeFileSync(path.join(folder, 'medallion.yaml'), PROJECT);

  let day = 0;
  const deliver = async (reach = 7): Promise<string> => {
    const file = await cachedDay(day++, perDay, reach);
    linkSync(file, path.join(folder, 'landing', path.basename(file)));
    return file;
  };
  while (day < DAYS) await deliver();
  const full = measureMedallion(folder, 'build');
  const fullMegabytes = megabytesUnder(lakehouse);

  const daily = await median(async () => {
    await deliver();
    const before = megabytesUnder(lakehouse);
    const build = requireIncremental(measureMedallion(folder, 'build'));
    return { ...build, written: megabytesUnder(lakehouse) - before };
  });
  const peer = 'full build';
  reportRatio({
    name: `${title}: bytes written`,
    ours: daily.written,
    peer,
    theirs: fullMegabytes,
    unit: 'MB',
    atMost: 0.1,
  });
  reportRatio({
    name: `${title}: time`,
    ours: daily.seconds,
    peer,
    theirs: full.seconds,
    unit: 's',
    atMost: timeAtMost,
  });
  reportFigure({ name: `${title}: memory`, ours: daily.megabytes, unit: 'MB' });

  // Both sides start each try from the same files, and must end with as many rows.
  const table = path.join(lakehouse, 'silver', 'current');
  const saved = path.join(folder, 'saved log');
  const log = path.join(table, '_delta_log');
  const afresh = (merge: () => Measurement) => (): Measurement => {
    rmSync(log, { recursive: true });
    cpSync(saved, log, { recursive: true });
    return merge();
  };
  for (const [keys, reach] of [
    ['of the last week', 7],
    ...(alsoScattered ? [['of any day', DAYS] as const] : []),
  ] as const) {
    const file = await deliver(reach);
    measureMedallion(folder, 'build', 'bronze.orders');
    cpSync(log, saved, { recursive: true });
    const [theirs, ours] = mediansInTurns(
      afresh(() => measurePython('delta_merge.py', table, file)),
      afresh(() => requireIncremental(measureMedallion(folder, 'build', 'silver.current'))),
    );
    const merged = JSON.parse(theirs.stdout) as { seconds: number; rows: number };
    if (builtTables(ours).at(-1)?.rows !== merged.rows) throw new Error('The merges disagree.');
    const merge = `${title}: merge of keys ${keys}`;
    reportRatio({
      name: merge,
      ours: ours.seconds,
      peer: 'delta-rs',
      theirs: theirs.seconds,
      unit: 's',
      atMost: 1,
    });
    reportFigure({
      name: `${merge}, delta-rs without its start-up`,
      ours: merged.seconds,
      unit: 's',
    });
  }
  rmSync(folder, { recursive: true });
}
