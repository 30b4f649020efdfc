/** The peak memory of loading one Parquet file, which should not grow with its rows. */
import { existsSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { STATE_FOLDER } from '../src/core/environment.ts';
import { quoteText } from '../src/core/sql-text.ts';
import { openDatabase, Session } from '../src/lakehouse/duckdb.ts';
import { benchFolder, measureMedallion, scaled } from './lib/measure.ts';
import { reportFigure } from './lib/report.ts';

async function generate(file: string, rows: number): Promise<void> {
  using session = await Session.open(await openDatabase());
  await session.run(`
    COPY (SELECT id, (hash(id) % 1000)::INTEGER AS shop, (hash(-id) % 100000) / 100 AS amount
          FROM range(${rows}) AS ids(id))
    TO ${quoteText(`${file}.part`)} (FORMAT parquet)`);
  renameSync(`${file}.part`, file);
}

for (const rows of [10_000_000, 100_000_000].map(scaled)) {
  const project = benchFolder('load-memory', String(rows));
  const file = path.join(project, 'sales.parquet');
  if (!existsSync(file)) await generate(file, rows);
  writeFileSync(
    path.join(project, 'medallion.yaml'),
    'name: load\ntables:\n  bronze.sales: { source: sales.parquet }\n',
  );
  for (const built of ['lakehouse', STATE_FOLDER]) {
    rmSync(path.join(project, built), { recursive: true, force: true });
  }

  const { seconds, megabytes } = measureMedallion(project, 'build');
  reportFigure({ name: `Loading ${rows} rows of Parquet`, ours: seconds, unit: 's' });
  reportFigure({ name: 'Its memory', ours: megabytes, unit: 'MB' });
}
