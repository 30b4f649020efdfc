import { rmSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { clusterPath } from '../../src/platforms/spark/delta.ts';
import { name } from '../../src/platforms/spark/sql-text.ts';
import { scratchProject } from '../support/engine.ts';
import { askPeer } from '../support/python.ts';
import { openSpark } from './client-cases.ts';
import { loansCsv } from './loans.ts';

const RULES = `
    key: [loan]
    latest: grade
    partition_by: [month]
    expect:
      - { check: amount > 0, name: it's positive, on_fail: drop }
      - { check: grade IS NOT NULL, on_fail: warn }`;

const PROJECT = `name: loans
tables:
  bronze.loans: { source: data/*.csv }
  silver.loans:
    engine: spark
    description: It's built by Spark
    sql: |
      SELECT nullif(bronze.loans.id % 150, 7) AS loan, month, loans.amount, grade, -- not bronze.gone
             \`signed at\` AS signed, array(id, 1L) AS pair
      FROM bronze.loans;${RULES}
  silver.twin:
    sql: |
      SELECT nullif(id % 150, 7) AS loan, month, amount, grade, "signed at" AS signed, [id, 1] AS pair
      FROM bronze.loans${RULES}
  gold.total: { sql: 'SELECT count(*) AS n FROM silver.loans' }
`;

export const tableCases = () =>
  describe('a table with engine: spark', () => {
    const project = scratchProject({ 'medallion.yaml': PROJECT, 'data/a.csv': loansCsv(400) });
    const build = async (...tables: string[]) =>
      Object.fromEntries(
        (await project.ask('tables/build', { tables })).tables.map((it) => [it.name, it]),
      );
    const rowsOf = (table: string) => project.sql(`FROM ${table} ORDER BY ALL`);

    test('has the rows, the dropped rows and the quality that a local build gives', async () => {
      const built = await build();
      expect(built['silver.loans']).toMatchObject({ version: 0, rows: built['silver.twin'].rows });
      expect(await rowsOf('silver.loans')).toEqual(await rowsOf('silver.twin'));
      expect(await rowsOf('silver.loans__dropped')).toEqual(await rowsOf('silver.twin__dropped'));

      const [[spark], [local]] = [
        await project.ask('tables/history', { table: 'silver.loans' }),
        await project.ask('tables/history', { table: 'silver.twin' }),
      ];
      expect(spark.engine).toMatch(/Apache-Spark/);
      expect(spark.parameters).toMatchObject({
        partitionBy: '["month"]',
        description: "It's built by Spark",
      });
      // Only a local build notes what the next one needs in order to be incremental.
      const onlyLocal = { definition: undefined, mode: undefined, reason: undefined };
      expect(spark.medallion).toEqual({
        ...local.medallion,
        ...onlyLocal,
        fingerprint: expect.any(String),
      });
      expect(
        Math.min(local.medallion.duplicate_rows, local.medallion.null_key_rows),
      ).toBeGreaterThan(0);
      const said = (table: string) =>
        project.warnings.filter((it) => it.startsWith(table)).map((it) => it.replaceAll(table, ''));
      // Each engine picks its own example of a key whose rows disagree.
      const plain = (text: string) => text.replace(/such as \{.*?\}/, '');
      expect(said('silver.loans').map(plain)).toEqual(said('silver.twin').map(plain));
      expect(said('silver.loans').join()).toContain('rows with the same grade disagree');
    });

    test('can be read by delta-rs', async () => {
      const table = path.join(project.folder, 'lakehouse', 'silver', 'loans');
      const sql = 'SELECT count(*) AS n, max(loan) AS last, count(grade) AS graded FROM t';
      const [theirs] = await askPeer('delta_rs.py', [{ do: 'query', table, sql }]);
      expect(theirs).toEqual(await project.sql(sql.replace(/t$/, 'silver.twin')));
    });

    test('is known to be up to date with no cluster, whatever its comments', async () => {
      const remote = process.env.SPARK_REMOTE;
      vi.stubEnv('SPARK_REMOTE', '');
      project.replace('medallion.yaml', '-- not bronze.gone', '');
      const built = await build().finally(() => vi.stubEnv('SPARK_REMOTE', remote));
      expect(Object.values(built).map(({ skipped }) => skipped)).toEqual([true, true, true, true]);
    });

    test('points at a mistake before any table changes', async () => {
      project.write({ 'data/b.csv': loansCsv(420) });
      project.replace('medallion.yaml', 'loans.amount', 'loans.amont');
      await expect(build()).rejects.toMatchObject({
        reason: 'sql',
        message: expect.stringContaining('`amont` cannot be resolved'),
        location: { line: 8, column: 63 },
      });
      expect(await project.ask('tables/history', { table: 'bronze.loans' })).toHaveLength(1);
      project.replace('medallion.yaml', 'loans.amont', 'loans.amount');
    });

    test('is left as it was by an expectation that fails', async () => {
      project.replace('medallion.yaml', 'on_fail: warn', 'on_fail: fail');
      await expect(build('silver.loans')).rejects.toMatchObject({
        reason: 'expectation',
        message: expect.stringMatching(/of 820 rows failed .*"grade":null.*The table is unchanged/),
      });
      expect(await project.ask('tables/history', { table: 'silver.loans' })).toHaveLength(1);
    });

    test("reads a past version and the cluster's own table, and notices when that changes", async () => {
      await using spark = await openSpark();
      const rates = `delta.${name(clusterPath(path.join(project.folder, 'rates')))}`;
      await spark.run(`CREATE TABLE ${rates} USING delta AS SELECT 2 AS rate`);
      const sql =
        'SELECT count(*) * max(rate) AS `net total` FROM bronze.loans VERSION AS OF 0, delta.`./rates`';
      project.replace(
        'medallion.yaml',
        'tables:',
        `tables:\n  gold.net: { engine: spark, sql: "${sql}" }`,
      );
      await build('gold.net');
      expect(await rowsOf('gold.net')).toEqual([{ 'net total': 800 }]);
      expect((await build('gold.net'))['gold.net'].skipped).toBe(true);

      await spark.run(`INSERT INTO ${rates} VALUES (3)`);
      expect((await build('gold.net'))['gold.net']).toMatchObject({ version: 1, skipped: false });
      expect(await rowsOf('gold.net')).toEqual([{ 'net total': 2400 }]);
      const [latest] = await project.ask('tables/history', { table: 'gold.net' });
      expect(latest.medallion.inputs).toEqual({ 'bronze.loans': 0 });
    });

    test('loads source files itself, in the layout that was detected here', async () => {
      const text = 'cep;cidade;total;preço\n01310;São Paulo;3;1,5\n20040;Niterói;4;2,25\n';
      const files = scratchProject({
        'medallion.yaml':
          'name: files\ntables:\n  bronze.sales: { source: "*.csv", engine: spark }',
      });
      files.write({ 'vendas [1]+.csv': Buffer.from(text, 'latin1') as any });
      await files.ask('tables/build');
      expect(await files.sql('FROM bronze.sales ORDER BY 1 LIMIT 1')).toEqual([
        { cep: '01310', cidade: 'São Paulo', total: 3, preço: '1,5', _file: 'vendas [1]+.csv' },
      ]);
      expect(files.warnings).toEqual([expect.stringContaining('reads "preço" as text')]);

      rmSync(path.join(files.folder, 'vendas [1]+.csv'));
      files.write({ 'next.csv': 'cep;total\n01310;5\n' });
      await expect(files.ask('tables/build')).rejects.toThrow('2 rows from vendas [1]+.csv');
    });
  });
