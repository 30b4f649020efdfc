/** CSV to Bronze through the command line, beside DuckDB copying the same file to Parquet. */
import { existsSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { installedPath } from '../src/core/installation.ts';
import { quoteText } from '../src/core/sql-text.ts';
import { openDatabase, Session } from '../src/lakehouse/duckdb.ts';
import { STATE_FOLDER } from '../src/core/environment.ts';
import type { BuiltTable } from '../src/protocol/tables.ts';
import {
  benchFolder,
  measureMedallion,
  measureProcess,
  mediansInTurns,
  scaled,
  type Measurement,
} from './lib/measure.ts';
import { reportFigure, reportRatio } from './lib/report.ts';
import { taxiRows } from './lib/taxi-rows.ts';

const rows = scaled(14_000_000);
const project = benchFolder('ingest', String(rows));
const csv = path.join(project, 'trips.csv');
const parquet = path.join(project, 'trips.parquet');

async function writeProject(): Promise<void> {
  writeFileSync(
    path.join(project, 'medallion.yaml'),
    'name: ingest\ntables:\n  bronze.trips: { source: trips.csv }\n',
  );
  if (existsSync(csv)) return;
  const database = await openDatabase();
  using session = await Session.open(database);
  await session.run(`COPY (${taxiRows(rows)}) TO ${quoteText(`${csv}.part`)} (FORMAT csv)`);
  renameSync(`${csv}.part`, csv);
}

function removeOutputs(): void {
  for (const name of ['lakehouse', STATE_FOLDER, parquet]) {
    rmSync(path.resolve(project, name), { recursive: true, force: true });
  }
}

function load(): Measurement {
  removeOutputs();
  const measurement = measureMedallion(project, 'build');
  const { tables } = JSON.parse(measurement.stdout) as { tables: BuiltTable[] };
  if (tables[0]?.rows !== rows) throw new Error(`Expected ${rows} rows: ${measurement.stdout}`);
  return measurement;
}

function copy(): Measurement {
  removeOutputs();
  return measureProcess(process.execPath, [
    installedPath('bench', 'peers', 'duckdb-copy.ts'),
    csv,
    parquet,
  ]);
}

await writeProject();
const [bare, ours] = mediansInTurns(copy, load);
removeOutputs();

const name = `CSV to Bronze, ${rows.toLocaleString('en')} rows`;
reportRatio({
  name,
  ours: ours.seconds,
  peer: 'bare DuckDB',
  theirs: bare.seconds,
  unit: 's',
  atMost: 1.2,
});
reportFigure({ name: `${name}: peak memory`, ours: ours.megabytes, unit: 'MB', under: 2000 });
