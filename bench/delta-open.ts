/** Opens a table with a long log. Each side is timed in a new process, with imports left out. */
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { logPath } from '../src/lakehouse/delta/log-files.ts';
import { DeltaTable } from '../src/lakehouse/delta/table.ts';
import { writeCheckpoint } from '../src/lakehouse/delta/write-checkpoint.ts';
import { writeTable } from '../src/lakehouse/delta/write.ts';
import { openDatabase, Session } from '../src/lakehouse/duckdb.ts';
import { installedPath } from '../src/core/installation.ts';
import {
  benchFolder,
  measureProcess,
  measurePython,
  median,
  scaled,
  type Measurement,
} from './lib/measure.ts';
import { reportRatio } from './lib/report.ts';

const COMMITS = scaled(10_000);
const COMMITS_AFTER_CHECKPOINT = 9;

using session = await Session.open(await openDatabase());
const table = new DeltaTable(benchFolder('delta-open'));
rmSync(table.folder, { recursive: true });

// One real append is the pattern for the rest. Opening reads no data files, so they need not exist.
const rows = `SELECT range AS id, range / 7 AS fare, 'zone ' || range AS zone, now() AS seen FROM range(100)`;
await writeTable(session, table, rows, { mode: 'append' });
await writeTable(session, table, rows, { mode: 'append' });
const pattern = readFileSync(table.storage.locate(logPath(1)), 'utf8');
for (let version = 2; version < COMMITS; version++) {
  const commit = pattern.replace(/part-[^"]+/, `part-${crypto.randomUUID()}.parquet`);
  writeFileSync(table.storage.locate(logPath(version)), commit);
}

await compare('no checkpoint');
const version = COMMITS - 1 - COMMITS_AFTER_CHECKPOINT;
await writeCheckpoint(session, await table.snapshot(session, { version }));
await compare('with a checkpoint');
rmSync(table.folder, { recursive: true });

async function compare(kind: string): Promise<void> {
  const script = installedPath('bench', 'lib', 'open-delta-table.ts');
  const ours = await median(() =>
    reported(measureProcess(process.execPath, [script, table.folder])),
  );
  const theirs = await median(() => reported(measurePython('delta_open.py', table.folder)));
  reportRatio({
    name: `Open ${COMMITS} commits, ${kind}`,
    ours: ours.seconds * 1000,
    peer: 'delta-rs',
    theirs: theirs.seconds * 1000,
    unit: 'ms',
    atMost: 1,
  });
}

function reported({ stdout }: Measurement): { seconds: number } {
  const { seconds, files } = JSON.parse(stdout) as { seconds: number; files: number };
  if (files !== COMMITS) throw new Error(`Found ${files} files where there are ${COMMITS}.`);
  return { seconds };
}
