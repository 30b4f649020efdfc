import { readFileSync } from 'node:fs';
import { afterAll, expect, it } from 'vitest';
import { quoteName, quoteText } from '../../src/core/sql-text.ts';
import { countRows, scanSql } from '../../src/lakehouse/delta/scan.ts';
import { DeltaTable } from '../../src/lakehouse/delta/table.ts';
import { openDatabase, Session } from '../../src/lakehouse/duckdb.ts';
import { describeWith, SHARED, sharedPath } from '../support/prerequisites.ts';
import { differences, session } from './support.ts';

const REFUSALS: Record<string, RegExp> = {
  'deltalog-invalid-protocol-version': /reader version 99/,
  'deltalog-state-reconstruction-without-metadata': /no metadata/,
  'deltalog-state-reconstruction-without-protocol': /no protocol/,
  'versions-not-contiguous': /version 1 is missing/,
};

const manifest: { table: string; rows: number; refuse: boolean; features: string[] }[] =
  SHARED.available
    ? JSON.parse(readFileSync(sharedPath('delta-golden', 'manifest.json'), 'utf8'))
    : [];
const readable = manifest.filter(({ refuse }) => !refuse);
const open = (name: string) => new DeltaTable(sharedPath('delta-golden', name, 'delta'));

describeWith([SHARED], 'the golden tables that Spark wrote', () => {
  it.each(readable)('$table matches cell for cell', async ({ table, rows }) => {
    const snapshot = await open(table).snapshot(session);
    const relation = await scanSql(session, snapshot);
    expect(await countRows(session, snapshot)).toBe(rows);
    expect(await session.row(`SELECT count(*)::INT AS rows FROM (${relation})`)).toEqual({ rows });
    expect((await open(table).history()).length).toBeLessThanOrEqual(snapshot.version + 1);
    if (rows === 0) return;

    const files = quoteText(sharedPath('delta-golden', table, 'expected', '*.parquet'));
    const expected = `FROM read_parquet(${files}, hive_partitioning = false)`;
    const names = snapshot.columns.map(({ name }) => name);
    expect((await session.columns(expected)).map(({ name }) => name)).toEqual(names);
    // The publisher says that this one expected column is wrong.
    const columns = names
      .filter((name) => table !== 'data-reader-partition-values' || name !== 'as_timestamp')
      .map(quoteName)
      .join(', ');
    expect(
      await differences(`SELECT ${columns} FROM (${relation})`, `SELECT ${columns} ${expected}`),
    ).toEqual([]);
  });

  it.each(manifest.filter(({ refuse }) => refuse))('$table is refused', async ({ table }) => {
    await expect(open(table).snapshot(session)).rejects.toThrow(REFUSALS[table]);
  });

  const machineZone = process.env.TZ;
  afterAll(() => {
    if (machineZone === undefined) delete process.env.TZ;
    else process.env.TZ = machineZone;
  });

  it.each(['America/Sao_Paulo', 'Europe/Rome', 'Pacific/Kiritimati'])(
    'dates and times read the same in %s',
    async (zone) => {
      process.env.TZ = zone;
      const database = await openDatabase();
      await (await database.connect()).run(`SET GLOBAL TimeZone = '${zone}'`);
      using local = await Session.open(database);
      for (const { table } of readable.filter(({ features }) =>
        /timestamp/.test(features.join()),
      )) {
        const cells = async (reader: Session) =>
          reader.rows(
            `SELECT r::VARCHAR FROM (${await scanSql(reader, await open(table).snapshot(reader))}) r`,
          );
        expect(await cells(local), table).toEqual(await cells(session));
      }
    },
  );
});
