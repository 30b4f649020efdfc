import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { DeltaTable } from '../../src/lakehouse/delta/table.ts';
import { append } from '../delta/support.ts';
import { scratchProject } from '../support/engine.ts';
import { LOANS, loansCsv } from '../support/loans.ts';
import { emptyCache, setVariables } from './environment.ts';
import { COMMITS, DATA_READS, failureOf, remoteProject, type Rig } from './support.ts';

const SOURCE_READS = /^GET [^?]*\.csv/i;

/** What users do, on one service. */
export function testUsing(rig: Rig) {
  test('the whole pipeline gives what it gives on disk, and delta-rs reads it', async () => {
    const [onDisk, remote] = [scratchProject(LOANS), remoteProject(rig, {})];
    const text = LOANS['medallion.yaml'].replace('data/*', `${remote.at}/data/*`);
    remote.write({ ...LOANS, 'medallion.yaml': `${text}lakehouse: ${remote.at}\n` });
    for (const month of [1, 2]) await remote.put(`data/${month}.csv`, loansCsv(month));
    await onDisk.ask('pipeline/run');
    await remote.ask('pipeline/run');
    const commits = rig.service.relay.matching(COMMITS);
    expect(commits.map(({ headers }) => headers['if-none-match'])).toEqual(['*', '*', '*', '*']);

    emptyCache();
    const scores = 'SELECT id, prediction FROM gold.scores ORDER BY id';
    const expected = await onDisk.sql(scores);
    expect(expected).toHaveLength(800);
    expect(await remote.sql(scores.replace('gold.scores', 'GOLD.Scores'))).toEqual(expected);
    const sql = scores.replace('gold.scores', 't');
    expect(await remote.peer('gold/scores', { do: 'query', sql })).toEqual(expected);
    for (const [method, params] of [
      ['tables/list', {}],
      ['tables/profile', { table: 'silver.loans' }],
    ] as const) {
      expect(await remote.ask(method, params)).toEqual(await onDisk.ask(method, params));
    }
    const drift = (await remote.ask('models/drift', { model: 'amount' })).features;
    expect(drift).toEqual((await onDisk.ask('models/drift', { model: 'amount' })).features);

    const [run] = await remote.ask('runs/search', { filter: 'metrics.r2 > 0' });
    expect(await remote.ask('runs/reproduce', { run_id: run.run_id })).toMatchObject({
      identical: true,
    });
    const file = path.join(remote.folder, 'out.csv');
    await remote.ask('tables/export', { rows: 'SELECT max(id) AS id FROM silver.loans', file });
    expect(readFileSync(file, 'utf8')).toBe('id\n20399\n');
  });

  test('a table is renamed with its history and its dropped rows, and then dropped', async () => {
    const rules = { expect: [{ check: 'n > 0', on_fail: 'drop' }] };
    const lake = remoteProject(rig, {
      'silver.old': { sql: 'SELECT range AS n FROM range(3)', ...rules },
      'gold.t': { sql: 'FROM silver.old' },
    });
    await lake.build();
    await lake.ask('tables/rename', { from: 'silver.old', to: 'silver.new' });
    emptyCache();
    expect(await lake.build()).toMatchObject([{ skipped: true }, { skipped: true }]);
    expect(await lake.sql('SELECT n FROM silver.new__dropped')).toEqual([{ n: 0 }]);
    const sql = 'SELECT n FROM t ORDER BY n';
    expect(await lake.peer('silver/new', { do: 'query', sql })).toEqual([{ n: 1 }, { n: 2 }]);

    await lake.ask('tables/drop', { table: 'silver.new' });
    expect(await lake.ask('tables/list')).toMatchObject([{ name: 'gold.t' }]);
  });

  test('a source loads only what is new or changed, on any machine, through short pages', async () => {
    const { relay, unsigned, shortPages } = rig.service;
    setVariables(unsigned);
    const lake = remoteProject(rig, { 'bronze.sales': { source: '${at}/in/**/*.csv' } });
    const names = ['a (1).csv', 'b%20+#.CSV', '2025/março.csv', '2025/1/d.csv', 'e.csv'];
    for (const [n, name] of names.entries()) await lake.put(`in/${name}`, `n\n${n}\n`);
    for (const name of ['notes.txt', '.hidden.csv', '~$e.csv'])
      await lake.put(`in/${name}`, 'n\n9\n');
    relay.paging = shortPages;
    expect(await lake.ask('project/check')).toBeNull();
    expect(relay.matching(SOURCE_READS)).toEqual([]);
    expect(await lake.build()).toMatchObject([{ version: 0, rows: 5 }]);
    expect(relay.matching(SOURCE_READS)).toHaveLength(5);
    expect(relay.matching(/continuation-token=|marker=/).length).toBeGreaterThan(2);
    expect(
      (await lake.sql('SELECT _file FROM bronze.sales ORDER BY n')).map((it) => it._file),
    ).toEqual(names.map((name) => `${lake.at}/in/${name}`));

    emptyCache();
    const elsewhere = scratchProject({
      'medallion.yaml': readFileSync(path.join(lake.folder, 'medallion.yaml'), 'utf8'),
    });
    relay.passed = [];
    expect((await elsewhere.ask('tables/build')).tables).toMatchObject([{ skipped: true }]);
    expect(relay.matching(SOURCE_READS)).toEqual([]);

    await lake.put('in/e.csv', 'n\n7\n');
    await lake.put('in/f.csv', 'n\n8\n');
    await elsewhere.ask('tables/build');
    expect(relay.matching(SOURCE_READS)).toHaveLength(2);
    expect(await lake.sql('SELECT list(n ORDER BY n) AS n FROM bronze.sales')).toEqual([
      { n: [0, 1, 2, 3, 7, 8] },
    ]);
  });

  test('history, time travel, restore, compact and vacuum work across a checkpoint', async () => {
    const { relay, unsigned, shortPages } = rig.service;
    const lake = remoteProject(rig, {});
    const table = 'bronze.t';
    const stored = new DeltaTable(`${lake.at}/bronze/t`);
    for (let n = 0; n <= 10; n++) await append(stored, `SELECT ${n} AS n`);
    expect(relay.matching(/^PUT \S*10\.checkpoint\.parquet/)).toHaveLength(1);
    emptyCache();
    setVariables(unsigned);
    relay.paging = shortPages;
    expect((await lake.ask('tables/history', { table })).map((it) => it.version)).toEqual([
      10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0,
    ]);
    relay.paging = '';
    expect(await lake.sql('SELECT sum(n) AS n FROM bronze.t VERSION AS OF 3')).toEqual([{ n: 6 }]);

    await lake.ask('tables/restore', { table, version: 4 });
    expect(await lake.ask('tables/compact', { table })).toMatchObject({ files_removed: 5 });
    expect((await lake.ask('tables/vacuum', { table, retain_hours: 0 })).files).toHaveLength(11);
    const sql = 'SELECT sum(n) AS n FROM t';
    expect(await lake.peer('bronze/t', { do: 'query', sql })).toEqual([{ n: 10 }]);
    // Its files are still in the cache, which must not pass for the table.
    await expect(lake.ask('tables/restore', { table, version: 3 })).rejects.toThrow(/vacuumed/);
    await expect(lake.sql('FROM bronze.t VERSION AS OF 9')).rejects.toThrow(/vacuumed/);
  });

  test('each layer has its own place, and a query fetches only the partitions it needs', async () => {
    const lake = remoteProject(
      rig,
      {
        'silver.crm': { delta: '${at}/theirs' },
        'silver.kept': { sql: 'FROM silver.crm', expect: [{ check: 'id > 1', on_fail: 'drop' }] },
        'gold.ids': { sql: 'FROM silver.kept', partition_by: 'city' },
      },
      { lakehouse: { gold: '${at}/Tables' } },
    );
    const rows = ['Roma', 'São Paulo', 'a/b=%'].map((city, index) => ({ id: index + 1, city }));
    await lake.peer('theirs', { do: 'append', rows, partition_by: ['city'] });
    await lake.peer('theirs', { do: 'checkpoint' });
    await lake.peer('Tables/dbo/Extra', { do: 'append', rows });
    const { relay } = rig.service;

    expect(await lake.sql("FROM silver.crm WHERE city = 'a/b=%'")).toEqual([rows[2]]);
    expect(relay.matching(DATA_READS)).toHaveLength(1);
    const filters = [{ column: 'city', op: '=', value: 'Roma' }];
    expect(await lake.page('silver.crm', 0, 10, { filters })).toEqual({ total: 1, ids: [1] });
    expect(relay.matching(DATA_READS)).toHaveLength(2);

    await lake.build();
    expect((await lake.ask('tables/list')).map(({ name, rows }) => `${name} ${rows}`)).toEqual([
      'silver.crm 3',
      'silver.kept 2',
      'gold.dbo.Extra 3',
      'gold.ids 2',
    ]);
    expect(await lake.sql('FROM gold.ids ORDER BY id')).toEqual(rows.slice(1));
    // Neither what was fetched once nor what was just written is fetched again.
    expect(relay.matching(DATA_READS)).toHaveLength(3);
    expect(await lake.sql('FROM gold.dbo.extra')).toEqual(rows);
    const sql = 'SELECT id, city FROM t ORDER BY id';
    expect(await lake.peer('Tables/ids', { do: 'query', sql })).toEqual(rows.slice(1));
  });

  test('a preview of a table that is one file fetches a small part of it', async () => {
    const lake = remoteProject(rig, {
      'bronze.theirs': { delta: '${at}/theirs' },
      'gold.ours': { sql: 'SELECT i AS id, hash(i)::DOUBLE AS noise FROM range(900000) t(i)' },
    });
    const { relay } = rig.service;
    await lake.peer('theirs', { do: 'append', count: 600_000 });
    relay.spoil(/^POST \S*uploadId=|comp=blocklist/, 'drop the answer');
    await lake.build();
    expect(relay.matching(/^PUT \S*(partNumber|blockid)=/)).toHaveLength(2);

    for (const [table, total] of [
      ['bronze.theirs', 600_000],
      ['gold.ours', 900_000],
    ] as const) {
      emptyCache();
      relay.passed = [];
      await lake.ask('tables/list');
      await lake.sql(`DESCRIBE ${table}`);
      expect(await lake.sql(`SELECT count(*) AS n FROM ${table}`)).toEqual([{ n: total }]);
      expect(relay.matching(DATA_READS)).toEqual([]);

      expect(await lake.page(table, 0, 2)).toEqual({ total, ids: [0, 1] });
      expect(await lake.page(table, 500, 2)).toEqual({ total, ids: [500, 501] });
      const first = await lake.sql(`SELECT * FROM ${table} LIMIT 3 OFFSET 1`);
      const previewed = relay.bytesOf(DATA_READS);
      expect(relay.matching(DATA_READS).length).toBeLessThan(25);

      relay.passed = [];
      expect(await lake.sql(`FROM ${table} WHERE id BETWEEN 1 AND 3`)).toEqual(first);
      // Most of it is delta-rs's dictionaries, which are needed whole and have up to 1 MB each.
      expect(previewed).toBeLessThan(relay.bytesOf(DATA_READS) / 5);
      expect(await lake.sql(`SELECT count(DISTINCT id) AS n FROM ${table}`)).toEqual([
        { n: total },
      ]);
    }
    emptyCache();
    expect((await lake.page('gold.ours', 65_535, 2)).ids).toEqual([65_535, 65_536]);
    expect((await lake.page('gold.ours', 899_999, 9)).ids).toEqual([899_999]);
  });

  test('a source that names nothing, or a folder, says so', async () => {
    const lake = remoteProject(rig, { 'bronze.t': { source: '${at}/in/x.csv' } });
    expect((await failureOf(lake.build())).message).toContain(
      `No file matches "${lake.at}/in/x.csv".`,
    );
    await lake.put('in/x.csv/part-0.csv', 'n\n1\n');
    expect((await failureOf(lake.build())).message).toContain('in/x.csv/*.csv');
  });
}
