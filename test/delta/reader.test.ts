import { cpSync, readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { quoteText } from '../../src/core/sql-text.ts';
import { countRows, scanSql } from '../../src/lakehouse/delta/scan.ts';
import { DeltaTable } from '../../src/lakehouse/delta/table.ts';
import { writeCheckpoint } from '../../src/lakehouse/delta/write-checkpoint.ts';
import { openDatabase, Session } from '../../src/lakehouse/duckdb.ts';
import { escapeGlob } from '../../src/lakehouse/storage/escape-glob.ts';
import {
  add,
  append,
  field,
  foreignTable,
  idsOf,
  logFile,
  metaData,
  newTable,
  protocol,
  relationOf,
  rowsOf,
  session,
} from './support.ts';

const ID = [field('id', 'integer')];
const struct = (...fields: unknown[]) => ({ type: 'struct', fields });
const array = (elementType: unknown) => ({ type: 'array', elementType, containsNull: true });

describe('the log', () => {
  it('decodes a path once, and takes absolute ones', async () => {
    const other = await foreignTable([[protocol()]], { 'far away.parquet': 'SELECT 4 AS id' });
    const absolute = pathToFileURL(path.join(other.folder, 'far away.parquet')).href;
    const table = await foreignTable(
      [
        [
          protocol(),
          metaData(ID),
          ...['a%2520b', 'c+d%20%C3%A9', 'k%5B1%5D', absolute].map((file) => add(file)),
        ],
      ],
      {
        'a%20b': 'SELECT 1 AS id',
        'c+d é': 'SELECT 2 AS id',
        'k[1]': 'SELECT 3 AS id',
        k1: 'SELECT 9 AS id',
      },
    );
    expect((await idsOf(table)).sort()).toEqual([1, 2, 3, 4]);
    expect(await countRows(session, await table.snapshot(session))).toBe(4);
  });

  it('ignores unknown actions and the order inside a commit', async () => {
    const table = await foreignTable(
      [[add('a'), { future: {} }, { remove: { path: 'a' } }, metaData(ID), protocol()]],
      { a: 'SELECT 1 AS id' },
    );
    expect(await idsOf(table)).toEqual([1]);
  });

  it.each([
    [[protocol(['catalogManaged']), metaData(ID)], /feature catalogManaged/],
    [[protocol(['timestampNtz', 'fromTheFuture']), metaData(ID)], /feature fromTheFuture,/],
    [[protocol(), metaData([field('g', array('geometry(4326)'))])], /type geometry\(4326\)/],
    [[protocol(), metaData(ID), add('s3://bucket/a')], /other storage, at s3:\/\/bucket\/a/],
    [
      [
        protocol(['typeWidening']),
        metaData([
          field('id', 'string', { 'delta.typeChanges': [{ fromType: 'long', toType: 'string' }] }),
        ]),
      ],
      /"id" from "long" to "string"/,
    ],
  ])('refuses by name what it lacks: %#', async (actions, message) => {
    await expect(rowsOf(await foreignTable([actions]))).rejects.toMatchObject({
      reason: 'unsupported',
      message: expect.stringMatching(message),
    });
  });

  it.each(['', '{"add":{"path":"a', 'null'])('refuses the torn commit %j', async (text) => {
    const table = await foreignTable([[protocol(), metaData(ID)]]);
    writeFileSync(path.join(table.folder, logFile(1)), text);
    await expect(rowsOf(table)).rejects.toThrow(/damaged: .*01\.json is cut short/);
  });

  it('names a data file that is gone or torn rather than give fewer rows', async () => {
    const table = await foreignTable([[protocol(), metaData(ID), add('a'), add('b')]], {
      a: 'SELECT 1 AS id',
    });
    await expect(rowsOf(table)).rejects.toThrow(/b was vacuumed or deleted/);
    writeFileSync(path.join(table.folder, 'b'), 'PAR1 and then the copy stopped');
    await expect(rowsOf(table)).rejects.toThrow(/damaged: a data file is not whole Parquet/);
  });

  it('passes over a broken or partial checkpoint while the commits are there', async () => {
    const table = newTable();
    for (const id of [0, 1]) await append(table, `SELECT ${id} AS id`);
    writeFileSync(path.join(table.folder, logFile(1, 'checkpoint.parquet')), 'PAR1');
    writeFileSync(
      path.join(table.folder, logFile(5, 'checkpoint.0000000001.0000000002.parquet')),
      '',
    );
    expect(await idsOf(table)).toEqual([0, 1]);
    rmSync(path.join(table.folder, logFile(0)));
    await expect(idsOf(table)).rejects.toThrow(/checkpoint 1 cannot be read/);
  });

  it('takes statistics that a checkpoint holds only as a struct', async () => {
    const table = await foreignTable([[protocol()]], {
      [logFile(0, 'checkpoint.parquet')]: `
        SELECT {minReaderVersion: 1, minWriterVersion: 2} AS protocol
        UNION ALL BY NAME SELECT {id: 't', schemaString: '${metaData(ID).metaData.schemaString}'} AS metaData
        UNION ALL BY NAME SELECT {path: 'a:NaN', stats_parsed: {numRecords: 7, maxValues: {x: 'nan'::DOUBLE}}} AS add`,
    });
    const snapshot = await table.snapshot(session);
    expect(snapshot.files[0]!.path).toBe('a:NaN');
    expect(await countRows(session, snapshot)).toBe(7);
  });

  it('follows outside commits, and a table made again in the same place', async () => {
    const table = newTable();
    expect(await table.exists()).toBe(false);
    await expect(table.snapshot(session)).rejects.toMatchObject({ reason: 'not-found' });
    await append(table, 'SELECT 1 AS id');
    const first = await table.snapshot(session);
    expect(await table.snapshot(session)).toBe(first);

    await append(new DeltaTable(table.folder), 'SELECT 2 AS id');
    expect((await table.snapshot(session)).files).toHaveLength(2);
    expect(first.files).toHaveLength(1);

    rmSync(table.folder, { recursive: true });
    for (const name of 'abc')
      await append(new DeltaTable(table.folder), `SELECT '${name}' AS name`);
    expect((await table.snapshot(session)).columns).toEqual([{ name: 'name', type: 'VARCHAR' }]);
  });
});

describe('columns', () => {
  it('come from the schema, whatever each file holds', async () => {
    const fields = [
      field('filename', 'string'),
      field('file_index', 'long'),
      field('file_row_number', 'long'),
      field('s', struct(field('x', 'long'), field('y', 'string'))),
      field('v', 'void'),
      field('p', 'date'),
    ];
    const table = await foreignTable(
      [
        [
          protocol(),
          metaData(fields, {}, ['p']),
          add('a', { partitionValues: { p: '2020-02-29' } }),
          add('b', { partitionValues: { p: '' } }),
        ],
      ],
      {
        a: `SELECT 'mine' AS FILENAME, {x: 1} AS s, 'stale' AS p, 1 AS dropped`,
        b: `SELECT 7 AS file_index, 8 AS file_row_number, {y: 'y', x: 2} AS s`,
      },
    );
    expect(await rowsOf(table)).toEqual([
      {
        filename: 'mine',
        file_index: null,
        file_row_number: null,
        s: { x: 1n, y: null },
        v: null,
        p: new Date('2020-02-29'),
      },
      {
        filename: null,
        file_index: 7n,
        file_row_number: 8n,
        s: { x: 2n, y: 'y' },
        v: null,
        p: null,
      },
    ]);
  });

  it('read alike however often the layout of the files changes', async () => {
    const layouts = [
      '{x: N} AS s, N AS id',
      'N::SMALLINT AS ID',
      `N::BIGINT AS id, {y: 'y', x: N} AS s`,
    ];
    const numbers = [...Array(12).keys()];
    const fields = [
      field('id', 'long'),
      field('s', struct(field('x', 'long'), field('y', 'string'))),
    ];
    const table = await foreignTable(
      [
        [
          protocol(),
          metaData(fields),
          ...numbers.map((n) => add(`f${n}`, { modificationTime: n })),
        ],
      ],
      Object.fromEntries(
        numbers.map((n) => [`f${n}`, `SELECT ${layouts[n % 3]!.replace(/\bN\b/g, `${n}`)}`]),
      ),
    );
    const expected = numbers
      .map(BigInt)
      .map((id, n) => ({ id, s: [{ x: id, y: null }, null, { x: id, y: 'y' }][n % 3] }));
    expect(await rowsOf(table)).toEqual(expected);
    const files = (await table.snapshot(session)).files.slice(0, 4);
    expect(await session.rows(await relationOf(table, undefined, { files }))).toEqual(
      expected.slice(0, 4),
    );
  });

  it("leave DuckDB the files' statistics to plan with", async () => {
    const table = newTable();
    await append(table, `SELECT range % 3 AS id, {'a b': 1, c: 2} AS s FROM range(5000)`);
    const plan = await session.row(
      `EXPLAIN SELECT id, count(*) FROM (${await relationOf(table)}) GROUP BY id`,
    );
    expect(plan.explain_value).toMatch(/PERFECT_HASH_GROUP_BY.*5,000 rows/s);
  });

  it('are matched by id at any depth, even where files name them differently', async () => {
    const mapped = (name: string, id: number, type: unknown) =>
      field(name, type, {
        'delta.columnMapping.id': id,
        'delta.columnMapping.physicalName': `col-${id}`,
      });
    const fields = [
      mapped('a', 1, 'integer'),
      mapped('l', 2, array(struct(mapped('x', 3, 'integer'), mapped('y', 4, 'integer')))),
    ];
    const table = await foreignTable(
      [
        [
          protocol(['columnMapping']),
          metaData(fields, { 'delta.columnMapping.mode': 'id' }),
          add('1'),
          add('2'),
        ],
      ],
      {
        1: [
          'SELECT 1 AS l, [{y: 2, x: 3}, NULL] AS a',
          'FIELD_IDS {l: 1, a: {__duckdb_field_id: 2, element: {y: 3, x: 4}}}',
        ],
        2: [
          'SELECT 9 AS "col-1", [{q: 5}] AS m',
          'FIELD_IDS {"col-1": 99, m: {__duckdb_field_id: 2, element: {q: 4}}}',
        ],
      },
    );
    expect(await session.rows(await relationOf(table, undefined, { positions: true }))).toEqual([
      { a: 1, l: [{ x: 2, y: 3 }, null], __file: 0n, __row: 0n },
      { a: null, l: [{ x: null, y: 5 }], __file: 1n, __row: 0n },
    ]);
  });

  it.each(['typeWidening', 'typeWidening-preview'])(
    'are widened under %s, in filters too',
    async (feature) => {
      const widened = (name: string, fromType: string, toType: string) =>
        field(name, toType, { 'delta.typeChanges': [{ fromType, toType }] });
      const fields = [
        widened('f', 'float', 'double'),
        widened('i', 'integer', 'decimal(12,2)'),
        widened('d', 'date', 'timestamp_ntz'),
        field('s', struct(widened('f', 'float', 'double'))),
      ];
      const table = await foreignTable(
        [[protocol([feature, 'timestampNtz']), metaData(fields), add('a')]],
        {
          a: `SELECT 1.1::FLOAT AS f, 2 AS i, DATE '2020-01-02' AS d, {f: 1.1::FLOAT} AS s`,
        },
      );
      const filtered = `FROM (${await relationOf(table)})
      WHERE f > 1.1::DOUBLE AND i < 2.25 AND d < '2020-01-02 00:00:01' AND s.f > 1.1::DOUBLE`;
      expect(await session.rows(filtered)).toEqual([
        { f: Math.fround(1.1), i: 2, d: new Date('2020-01-02'), s: { f: Math.fround(1.1) } },
      ]);
    },
  );

  it.each(['variantType', 'variantType-preview'])(
    'of %s read as JSON, marked in Parquet or not',
    async (feature) => {
      // The bytes encode {"a": 42}.
      const unmarked = String.raw`{value: '\x02\x01\x00\x00\x02\x0C\x2A'::BLOB, metadata: '\x01\x01\x00\x01a'::BLOB}`;
      const table = await foreignTable(
        [
          [
            protocol([feature]),
            metaData([field('v', 'variant'), field('l', array('variant'))]),
            add('a'),
            add('b'),
          ],
        ],
        {
          a: `FROM (VALUES (${unmarked}, [${unmarked}, NULL]), (NULL, NULL)) t(v, l)`,
          b: `FROM (VALUES ({metadata: 'text', value: [1]}::VARIANT), (7::VARIANT)) t(v)`,
        },
      );
      expect(await rowsOf(table)).toEqual([
        { v: '{"a":42}', l: ['{"a":42}', null] },
        { v: null, l: null },
        { v: '{"metadata":"text","value":[1]}', l: null },
        { v: '7', l: null },
      ]);
    },
  );

  it('of variants that are shredded but unmarked are refused by name', async () => {
    const table = await foreignTable(
      [[protocol(['variantShredding-preview']), metaData([field('v', 'variant')]), add('a')]],
      {
        a: String.raw`SELECT {metadata: '\x01\x00\x00'::BLOB, value: NULL::BLOB, typed_value: 1} AS v`,
      },
    );
    await expect(rowsOf(table)).rejects.toThrow(/cannot read variantShredding/);
  });

  it('are read by a DuckDB that may see only the table', async () => {
    const table = newTable();
    await append(table, 'SELECT range AS id, range % 2 AS p FROM range(4)', { partitionBy: ['p'] });
    await writeCheckpoint(session, await table.snapshot(session));
    using confined = await Session.open(await openDatabase());
    const folders = [table.folder, escapeGlob(table.folder)].map(quoteText);
    await confined.run(
      `SET allowed_directories = [${folders}]; SET enable_external_access = false`,
    );
    const snapshot = await new DeltaTable(table.folder).snapshot(confined);
    expect(await confined.rows(await scanSql(confined, snapshot))).toHaveLength(4);
  });
});

describe('time travel', () => {
  const commits = (info: (version: number) => object) =>
    [0, 1, 2].map((version) => [{ commitInfo: info(version) }, protocol(), metaData(ID)]);
  const versionAt = async (table: DeltaTable, time: number) =>
    (await table.snapshot(session, { timestamp: new Date(time) })).version;

  it('goes by file times, and says when the history starts', async () => {
    const table = await foreignTable(commits(() => ({ timestamp: 1 })));
    for (const version of [0, 1, 2])
      utimesSync(path.join(table.folder, logFile(version)), 0, 10 + version);
    expect(
      await Promise.all([10_000, 11_999, 12_000, 99_000].map((time) => versionAt(table, time))),
    ).toEqual([0, 1, 2, 2]);
    await expect(versionAt(table, 9999)).rejects.toThrow(/starts at 1970-01-01T00:00:10/);
  });

  it('prefers in-commit timestamps', async () => {
    const table = await foreignTable(commits((version) => ({ inCommitTimestamp: 1000 * version })));
    expect(await versionAt(table, 1500)).toBe(1);
  });

  it('finds our own versions after the folder is copied', async () => {
    const table = newTable();
    for (const id of [0, 1, 2]) await append(table, `SELECT ${id} AS id`);
    const copy = newTable();
    cpSync(table.folder, copy.folder, { recursive: true });
    for (const { version, timestamp } of await table.history()) {
      expect(await versionAt(copy, Date.parse(timestamp))).toBe(version);
    }
    expect(await idsOf(copy, { version: 1 })).toEqual([0, 1]);
    await expect(idsOf(copy, { version: 3 })).rejects.toThrow(/no version 3\. Its newest is 2/);
  });

  it('says when a version has been cleaned out of the log', async () => {
    const table = newTable();
    for (const id of [0, 1]) await append(table, `SELECT ${id} AS id`);
    await writeCheckpoint(session, await table.snapshot(session));
    rmSync(path.join(table.folder, logFile(0)));
    expect(await idsOf(table, { version: 1 })).toEqual([0, 1]);
    await expect(idsOf(table, { version: 0 })).rejects.toThrow(/cleaned out/);
  });
});

describe('history', () => {
  it('finds what a foreign commit removed in the commit that added it', async () => {
    const table = await foreignTable([
      [protocol(), metaData(ID), add('a', { stats: '{"numRecords":5}' }), add('b')],
      [
        { commitInfo: { operation: 'DELETE', operationParameters: { predicate: ['id > 1'] } } },
        { remove: { path: 'a', dataChange: true } },
      ],
      [{ remove: { path: 'b', dataChange: false } }],
    ]);
    expect(await table.history(2)).toMatchObject([
      { version: 2, operation: 'UNKNOWN', rows_removed: null, data_change: false },
      {
        version: 1,
        operation: 'DELETE',
        parameters: { predicate: '["id > 1"]' },
        rows_removed: 5,
        data_change: true,
      },
    ]);
  });

  it('refuses a note from a newer release', async () => {
    const table = newTable();
    await append(table, 'SELECT 1 AS id');
    const file = path.join(table.folder, logFile(0));
    const unsealed = readFileSync(file, 'utf8').replace(/"medallionCrc32":\d+,/, '');
    writeFileSync(file, unsealed.replace('"format":1', '"format":2'));
    await expect(table.latestNote()).rejects.toThrow(/newer Medallion/);
  });

  it.each([
    ['"format":1', '"format":2', /newer Medallion/],
    ['"minReaderVersion":1', '"minReaderVersion":9', /reader version 9/],
    ['"WRITE"', '"WROTE"', /is damaged/],
    ['minReaderVersion', 'minReaderVersiom', /is damaged/],
  ])('tells a newer commit from a damaged one: %s as %s', async (before, after, refusal) => {
    const table = newTable();
    await append(table, 'SELECT 1 AS id');
    const file = path.join(table.folder, logFile(0));
    writeFileSync(file, readFileSync(file, 'utf8').replace(before, after));
    await expect(table.snapshot(session)).rejects.toThrow(refusal);
  });
});
