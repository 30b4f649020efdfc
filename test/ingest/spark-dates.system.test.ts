import { describe, expect, it } from 'vitest';
import { scanSql } from '../../src/lakehouse/delta/scan.ts';
import { DeltaTable } from '../../src/lakehouse/delta/table.ts';
import { scratchFolder } from '../support/folders.ts';
import { parquet, read, session } from './support.ts';

const notes = (pairs: Record<string, string>) =>
  `, KV_METADATA {${Object.entries(pairs)
    .map(([key, value]) => `'org.apache.spark.${key}': '${value}'`)
    .join()}}`;
const LEGACY = { version: '3.5.0', legacyDateTime: '', timeZone: 'UTC' };

describe("dates in Spark's legacy calendar", () => {
  /** Each day as the file has it, and as Spark wrote and reads it. */
  const DAYS = [
    ['0001-01-01', '0001-01-03'],
    ['1000-01-06', '1000-01-01'],
    ['1500-03-11', '1500-03-01'],
    ['1582-10-14', '1582-10-04'],
    ['1582-10-15', '1582-10-15'],
    ['2024-01-31', '2024-01-31'],
  ];
  const days = DAYS.map(([stored]) => `DATE '${stored}'`);

  it.each([
    [LEGACY, 1],
    [{ version: '2.4.8' }, 1],
    [{ version: '3.5.0' }, 0],
  ])('are read by the notes %j', async (pairs, side) => {
    const file = await parquet(`SELECT unnest([${days.join()}]) AS day`, notes(pairs));
    expect((await read(file, {}, 'a.parquet')).lines).toEqual(DAYS.map((pair) => pair[side]));
  });

  it('change calendars at midnight in a zone with a fixed offset', async () => {
    const file = await parquet(
      `SELECT TIMESTAMPTZ '1582-10-14 22:00:00+00' AS at`,
      notes({ ...LEGACY, timeZone: 'GMT+02:00' }),
    );
    expect((await read(file, {}, 'a.parquet')).lines).toEqual(['1582-10-14 22:00:00+00']);
  });

  it("follow the writer's zone in times, and reach inside lists and structs", async () => {
    const file = await parquet(
      `SELECT TIMESTAMPTZ '1850-06-01 15:00:00+00' AS at, [{'day': DATE '1000-01-06'}] AS inside`,
      notes({ ...LEGACY, timeZone: 'America/Sao_Paulo' }),
    );
    expect((await read(file, {}, 'a.parquet')).lines).toEqual([
      "1850-06-01 15:06:28+00|[{'day': 1000-01-01}]",
    ]);
  });
});

async function rowsOfTable(fields: object[], files: Record<string, Buffer>) {
  const features = ['typeWidening'];
  const log = [
    {
      protocol: {
        minReaderVersion: 3,
        minWriterVersion: 7,
        readerFeatures: features,
        writerFeatures: features,
      },
    },
    {
      metaData: {
        id: 'a',
        schemaString: JSON.stringify({ type: 'struct', fields }),
        partitionColumns: [],
        configuration: {},
      },
    },
    ...Object.entries(files).map(([path, { length }]) => ({
      add: { path, size: length, partitionValues: {}, modificationTime: 0, dataChange: true },
    })),
  ];
  const commit = log.map((action) => JSON.stringify(action)).join('\n');
  const table = new DeltaTable(
    scratchFolder({ ...files, [`_delta_log/${'0'.repeat(20)}.json`]: commit }),
  );
  const rows = await scanSql(session, await table.snapshot(session));
  return (await session.rows<{ v: string }>(`SELECT v::VARCHAR AS v FROM (${rows})`)).map(
    ({ v }) => v,
  );
}

describe('a Delta table', () => {
  it('has each file read in its own calendar', async () => {
    const row = `SELECT DATE '1000-01-06' AS v`;
    // The root of a file that Spark wrote has this name.
    const bySpark = (file: Buffer) => {
      const bytes = Buffer.from(
        file.toString('latin1').replace('\rduckdb_schema', '\fspark_schema'),
        'latin1',
      );
      bytes.writeUInt32LE(bytes.readUInt32LE(bytes.length - 8) - 1, bytes.length - 8);
      return bytes;
    };
    const files = {
      'a.parquet': bySpark(await parquet(row, notes(LEGACY))),
      'b.parquet': bySpark(await parquet(row)),
    };
    expect(await rowsOfTable([{ name: 'v', type: 'date', nullable: true }], files)).toEqual([
      '1000-01-01',
      '1000-01-06',
    ]);
  });

  it.each([
    ['byte', 'decimal(4,1)', '127::TINYINT'],
    ['short', 'decimal(6,1)', '32767::SMALLINT'],
    ['long', 'decimal(20,1)', '9223372036854775807'],
  ])('may have been widened from %s to %s', async (fromType, toType, value) => {
    const metadata = { 'delta.typeChanges': [{ fromType, toType }] };
    const files = { 'a.parquet': await parquet(`SELECT ${value} AS v`) };
    expect(
      await rowsOfTable([{ name: 'v', type: toType, nullable: true, metadata }], files),
    ).toEqual([`${value.split(':')[0]}.0`]);
  });
});
