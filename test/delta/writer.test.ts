import { readdirSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { DeltaTable } from '../../src/lakehouse/delta/table.ts';
import {
  commitWrite,
  stageFiles,
  storedColumns,
  writeTable,
} from '../../src/lakehouse/delta/write.ts';
import {
  add,
  append,
  field,
  foreignTable,
  idsOf,
  logFile,
  metaData,
  newTable,
  overwrite,
  protocol,
  relationOf,
  rowsOf,
  session,
} from './support.ts';

const dataFiles = (table: DeltaTable) =>
  readdirSync(table.folder).filter((name) => name !== '_delta_log');
const ID = [field('id', 'integer')];

describe('writing', () => {
  it('appends, adds columns and overwrites, and the history says so', async () => {
    const table = newTable();
    await append(table, 'SELECT 1::BIGINT AS id, 2 AS n', { description: 'Ids' });
    await append(table, `SELECT 'x' AS "preço (R$)", 2 AS ID -- a comment`, {
      note: { inputs: { a: 1 } },
    });
    expect(await rowsOf(table)).toEqual([
      { id: 1n, n: 2, 'preço (R$)': null },
      { id: 2n, n: null, 'preço (R$)': 'x' },
    ]);
    expect(await table.latestNote()).toEqual({ inputs: { a: 1 } });

    expect(await overwrite(table, `SELECT 'a' AS id, 1 AS n WHERE false`)).toEqual({
      version: 2,
      rows: 0,
    });
    expect(await rowsOf(table)).toEqual([]);
    expect(await table.snapshot(session)).toMatchObject({ description: 'Ids', files: [] });
    const price = { name: 'preço (R$)', type: 'VARCHAR' };
    expect(await table.history(2)).toMatchObject([
      {
        rows_added: 0,
        rows_removed: 2,
        files_removed: 2,
        schema_change: {
          added: [],
          removed: [price],
          retyped: [{ name: 'id', from: 'BIGINT', to: 'VARCHAR' }],
        },
      },
      { rows_added: 1, files_added: 1, schema_change: { added: [price] } },
    ]);
  });

  it('replaces only the partitions written to, however their values were spelt', async () => {
    const table = await foreignTable(
      [
        [
          protocol(),
          metaData([...ID, field('p', 'timestamp')], {}, ['p']),
          add('a', { partitionValues: { p: '2020-01-01 10:00:00' } }),
          add('b', { partitionValues: { p: '2020-01-01 10:00:00.5' } }),
          add('c', { partitionValues: { p: '' } }),
        ],
      ],
      { a: 'SELECT 1 AS id', b: 'SELECT 2 AS id', c: 'SELECT 3 AS id' },
    );
    const rows = `FROM (VALUES (4, TIMESTAMPTZ '2020-01-01 10:00:00'), (5, NULL)) t(id, p)`;
    await writeTable(session, table, rows, { mode: 'replace-partitions' });
    expect((await idsOf(table)).sort()).toEqual([2, 4, 5]);
  });

  it('keeps rows in the order staged, and in one file for each partition', async () => {
    const table = newTable();
    const staged = await Promise.all(
      [3, 1, 2].map((id) => stageFiles(session, table, `SELECT ${id} AS id`)),
    );
    expect(await table.exists()).toBe(false);
    await commitWrite(session, table, staged, { mode: 'append' });
    expect(await idsOf(table)).toEqual([3, 1, 2]);

    await overwrite(table, 'SELECT range AS id, range % 150 AS p FROM range(3000)', {
      partitionBy: ['P'],
    });
    expect((await table.snapshot(session)).files).toHaveLength(150);
    expect(
      await session.row(
        `SELECT count(*) FILTER (id % 150 = p)::INT AS n FROM (${await relationOf(table)})`,
      ),
    ).toEqual({ n: 3000 });
  });

  it.each([
    [`SELECT 'a' AS id`, {}, /"id" as VARCHAR, but the table has "id" as INTEGER/],
    [
      'SELECT 1 AS id, 2 AS p',
      { partitionBy: ['p'] },
      /partitioned by \[\] and the new rows by \[p\]/,
    ],
    ['SELECT 1 AS id, 2 AS ID', {}, /Two columns are named "ID"/],
    [`SELECT 1 AS id, '' AS p`, { mode: 'overwrite', partitionBy: ['p'] }, /empty text/],
    ['SELECT 1 AS id, [1] AS p', { partitionBy: ['p'] }, /"p", which is INTEGER\[\]/],
    ['SELECT 1 AS id', { partitionBy: ['id'] }, /every column/],
    ['SELECT 1 AS id, 2 AS month', { partitionBy: ['mnth'] }, /Did you mean "month"/],
    ['SELECT 1 AS id', { mode: 'replace-partitions' }, /no partitions/],
    [
      'SELECT sum(9223372036854775807) AS total FROM range(2)',
      {},
      /"total" is too large.*DECIMAL\(38, 0\)/,
    ],
    [
      `SELECT CASE WHEN range < 200000 THEN 1 ELSE error('late') END AS id FROM range(200001)`,
      {},
      /late/,
    ],
  ])('refuses %s and leaves nothing behind', async (sql, options, message) => {
    const table = newTable();
    await append(table, 'SELECT 1 AS id');
    await expect(append(table, sql, options)).rejects.toThrow(message);
    expect(await idsOf(table)).toEqual([1]);
    expect(dataFiles(table)).toHaveLength(1);
  });

  it('keeps extremes and filters right when only some rows have a NaN', async () => {
    const table = newTable();
    const answers = async () => {
      const relation = await relationOf(table);
      const { most } = await session.row(`SELECT max(x) AS most FROM (${relation})`);
      return [most, await session.rows(`FROM (${relation}) WHERE x > 1e6`)];
    };
    await append(table, 'SELECT 2::DOUBLE AS x');
    expect(await answers()).toEqual([2, []]);
    await append(table, `SELECT if(range = 130000, 'nan', range::DOUBLE) AS x FROM range(140000)`);
    expect(await answers()).toEqual([NaN, [{ x: NaN }]]);
  });

  it('foretells the stored types', async () => {
    const sql = `SELECT sum(1) AS a, uuid() AS b, [{'x, "y"': 1::UINTEGER, 'select': 'a'::ENUM('a', '), (')}]::STRUCT("x, ""y""" UINTEGER, "select" ENUM('a', '), ('))[1] AS c,
      map {1.5: [now()]} AS d, row(now(), 2) AS e, NULL AS f`;
    const types = [
      'BIGINT',
      'VARCHAR',
      'STRUCT("x, ""y""" BIGINT, "select" VARCHAR)[]',
      'MAP(DECIMAL(2,1), TIMESTAMP WITH TIME ZONE[])',
      'STRUCT("col1" TIMESTAMP WITH TIME ZONE, "col2" INTEGER)',
      'INTEGER',
    ];
    const foretold = storedColumns(await session.columns(sql));
    expect(foretold.map(({ type }) => type)).toEqual(types);
    expect(storedColumns(foretold)).toEqual(foretold);
    const table = newTable();
    await append(table, sql);
    expect(storedColumns(await session.columns(await relationOf(table)))).toEqual(foretold);
  });
});

describe('rival writers', () => {
  it('conflict only when the write was worked out from what has since changed', async () => {
    const table = newTable();
    await append(table, 'SELECT 1 AS id');
    const base = await table.snapshot(session);
    await overwrite(new DeltaTable(table.folder), 'SELECT 2 AS id');
    for (const options of [{ base }, { base: null }, { mode: { remove: base.files } }]) {
      await expect(append(table, 'SELECT 3 AS id', options)).rejects.toMatchObject({
        reason: 'conflict',
      });
    }
    const newer = await table.snapshot(session);
    await commitWrite(session, table, [], { mode: 'append', base: newer, properties: { a: 'b' } });
    await expect(append(table, 'SELECT 3 AS id', { base: newer })).rejects.toMatchObject({
      reason: 'conflict',
    });
    expect(await idsOf(table)).toEqual([2]);
  });

  it('merge their properties, and null removes one', async () => {
    const table = newTable();
    await append(table, 'SELECT 1 AS id', { properties: { a: '1', b: '2' } });
    await overwrite(new DeltaTable(table.folder), 'SELECT 2 AS id', {
      properties: { a: null, c: '3' },
    });
    expect((await table.snapshot(session)).properties).toEqual({ b: '2', c: '3' });
  });
});

describe("other writers' tables", () => {
  it.each([
    [[protocol([], ['rowTracking', 'domainMetadata']), metaData(ID)], /uses rowTracking,/],
    [
      [protocol(['columnMapping']), metaData(ID, { 'delta.columnMapping.mode': 'name' })],
      /columnMapping/,
    ],
    [
      [protocol([], ['checkConstraints']), metaData(ID, { 'delta.constraints.a': 'id > 0' })],
      /checkConstraints/,
    ],
    [
      [protocol(), metaData([field('id', 'integer', { 'delta.generationExpression': '1' })])],
      /generatedColumns/,
    ],
    [[protocol(), metaData(ID, { 'delta.appendOnly': 'true' }), add('a')], /appendOnly/],
    [[protocol(), metaData([{ ...ID[0], nullable: false }])], /"id" is NOT NULL/],
  ])('are not written where a duty cannot be met: %#', async (actions, message) => {
    const table = await foreignTable([actions]);
    await expect(overwrite(table, 'SELECT NULL::INT AS id')).rejects.toThrow(message);
    expect(dataFiles(table)).toEqual([]);
  });

  it('keep their promises when a new column needs a newer protocol', async () => {
    const table = await foreignTable([
      [{ protocol: { minReaderVersion: 1, minWriterVersion: 3 } }, metaData(ID)],
    ]);
    await append(table, `SELECT [TIMESTAMP '2020-01-01'] AS times`);
    expect((await table.snapshot(session)).protocol).toEqual(
      protocol(['timestampNtz'], ['appendOnly', 'invariants', 'checkConstraints', 'timestampNtz'])
        .protocol,
    );
  });

  it('get in-commit timestamps that always rise', async () => {
    const future = Date.now() + 60_000;
    const table = await foreignTable([
      [
        { commitInfo: { inCommitTimestamp: future } },
        protocol([], ['inCommitTimestamp']),
        metaData(ID, { 'delta.enableInCommitTimestamps': 'true' }),
      ],
    ]);
    await append(table, 'SELECT 1 AS id');
    const [first] = readFileSync(path.join(table.folder, logFile(1)), 'utf8').split('\n');
    expect(JSON.parse(first!).commitInfo.inCommitTimestamp).toBe(future + 1);
  });

  it('lose nothing to a checkpoint', async () => {
    const domainMetadata = { domain: 'd', configuration: '{}', removed: false };
    const table = await foreignTable([
      [
        protocol([], ['domainMetadata']),
        metaData(ID, { 'delta.checkpointInterval': '1' }),
        add('a', { tags: { 'é "x"': 'y' } }),
        { remove: { path: 'b', deletionTimestamp: Date.now() } },
        { remove: { path: 'expired', deletionTimestamp: 1 } },
        { txn: { appId: 'stream', version: 7 } },
        { domainMetadata },
      ],
    ]);
    await append(table, 'SELECT 1 AS id', { properties: { 'medallion.x': '{"a":"ç"}' } });
    for (const version of [0, 1]) rmSync(path.join(table.folder, logFile(version)));
    const { files, state, properties } = await new DeltaTable(table.folder).snapshot(session);
    expect(files.map(({ tags }) => tags)).toEqual([
      { 'é "x"': 'y' },
      { 'medallion.crc32': expect.any(String) },
    ]);
    expect(properties['medallion.x']).toBe('{"a":"ç"}');
    expect([...state.tombstones.keys()]).toEqual(['b']);
    expect(state.transactions.get('stream')).toMatchObject({ version: 7 });
    expect(state.domains.get('d')).toEqual(domainMetadata);
  });
});
