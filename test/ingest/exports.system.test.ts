import { rmSync } from 'node:fs';
import path from 'node:path';
import * as arrow from 'apache-arrow';
import { describe, expect, it } from 'vitest';
import { commitWrite, stageFiles } from '../../src/lakehouse/delta/write.ts';
import { decimalTextSql } from '../../src/lakehouse/ingest/formats/wide-decimals.ts';
import { SOURCE_PROPERTY } from '../../src/lakehouse/ingest/load-record.ts';
import { landing, parquet, read, session } from './support.ts';

const json = (content: string, options = {}) => read(content, options, 'a.json');

describe('JSON', () => {
  it.each([
    '{"success":true,"result":{"fields":[{"id":"a"}],"records":[{"a":1,"b":"x"},{"a":2,"b":"y"}]}}',
    '{"reply":{"observations":[{"a":1,"b":"x"},{"a":2,"b":"y"}]}}',
    '{"a":{"3":1,"7":2},"b":{"3":"x","7":"y"}}',
    '{"0":{"a":1,"b":"x"},"1":{"a":2,"b":"y"}}',
    '{"columns":["a","b"],"index":[0,1],"data":[[1,"x"],[2,"y"]]}',
    '{"columns":["a","b"],"data":[[1,"x"],[2,"y"]]}',
    '{"range":"A1:B3","values":[["a","b"],[1,"x"],[2,"y"]]}',
    '{"a":[1,2],"b":["x","y"]}',
    '[["a","b"],[1,"x"],[2,"y"]]',
  ])('finds the rows of %s', async (content) => {
    expect(await json(content)).toMatchObject({
      types: { a: 'BIGINT', b: 'VARCHAR' },
      lines: ['1|x', '2|y'],
    });
  });

  it.each([
    ['{"a":{"BR":1,"IT":2},"b":{"BR":"x","IT":"y"}}', ['BR|1|x', 'IT|2|y']],
    ['{"a":{"2023":1,"2024":2}}', ['2023|1', '2024|2']],
    ['[[1,"x"],[2,"y"]]', ['1|x', '2|y']],
    ['{"id":1,"tags":["a","b"]}', ['1|[a, b]']],
  ])('loses nothing of %s', async (content, lines) => {
    expect(await json(content)).toMatchObject({ lines, warnings: [] });
  });

  it('says so when several lists leave it one row', async () => {
    const { rows, warnings } = await json('{"cats":[{"a":1},{"a":2}],"dogs":[{"a":3},{"a":4}]}');
    expect([rows, warnings]).toEqual([1, [expect.stringMatching(/one row.*"cats", "dogs"/)]]);
  });

  it('refuses a list of another length', async () => {
    await expect(json('[["a","b"],\n[1,2],\n[3]]')).rejects.toThrow(/line 3: .* has 1 values/);
  });

  it('keeps every digit of a decimal', async () => {
    const content = '{"v":12345678901234567.89}\n{"v":1234567890123.456789}\n{"v":1.10}';
    expect((await json(content, { types: { v: 'DECIMAL(38,6)' } })).lines).toEqual([
      '12345678901234567.890000',
      '1234567890123.456789',
      '1.100000',
    ]);
    expect((await json(content)).lines[0]).toBe('12345678901234567.89');
  });

  it('joins keys that differ in case, unless a record has both', async () => {
    expect((await json('{"Id":"a"}\n{"id":"b"}')).lines).toEqual(['a', 'b']);
    expect((await json('{"x":1,"X":2}\n{"X":3}')).lines).toEqual(['1|2', '∅|3']);
    expect((await json('{"x":1}\n{"X":2}\n{"X":3,"x":4}')).lines).toEqual(['1|∅', '2|∅', '4|3']);
  });
});

describe('Parquet', () => {
  const period = (name: string, freq: string) =>
    new arrow.Field(
      name,
      new arrow.Int64(),
      true,
      new Map([
        ['ARROW:extension:name', 'pandas.period'],
        ['ARROW:extension:metadata', JSON.stringify({ freq })],
      ]),
    );

  it('keeps the meaning of durations and periods', async () => {
    const fields = [
      new arrow.Field('wait', new arrow.DurationMicrosecond()),
      period('month', 'M'),
      period('week', 'W-SUN'),
      period('odd', 'B'),
    ];
    const schema = Buffer.from(arrow.tableToIPC(new arrow.Table(new arrow.Schema(fields))));
    const file = await parquet(
      'SELECT 93600500000 AS wait, 648::BIGINT AS month, 2819::BIGINT AS week, 5::BIGINT AS odd',
      `, KV_METADATA {'ARROW:schema': '${schema.toString('base64')}'}`,
    );
    const { lines, warnings } = await read(file, {}, 'a.parquet');
    expect([lines, warnings.length]).toEqual([['93600.5|2024-01-01|2024-01-01|5'], 4]);
  });

  it('writes out a decimal of any width digit for digit', async () => {
    for (const value of [0n, 1n, -1n, 10n ** 26n, -(2n ** 64n), 10n ** 76n - 1n, -(7n ** 89n)]) {
      const hex = BigInt.asUintN(256, value).toString(16).padStart(64, '0');
      const text = (scale: number) => decimalTextSql(`unhex('${hex}')`, scale);
      expect(await session.row(`SELECT ${text(0)} AS whole`)).toEqual({ whole: String(value) });
    }
    const short = `SELECT ${decimalTextSql(`unhex('FF6A')`, 4)} AS text`;
    expect(await session.row(short)).toEqual({ text: '-0.015' });
  });
});

describe('folders', () => {
  it('such as year=2024 become columns, in any format', async () => {
    const project = landing('sales/**', {
      'sales/_SUCCESS': '',
      'sales/year=2023/city=S%C3%A3o Paulo/a.parquet': await parquet('SELECT 1 AS id'),
      'sales/year=2024/city=__HIVE_DEFAULT_PARTITION__/a.csv': 'id\n2\n',
      'sales/year=2025/city=NA/a.jsonl': '{"id":3}',
    });
    expect(await project.load()).toMatchObject({
      types: { id: 'BIGINT', year: 'BIGINT', city: 'VARCHAR' },
      warnings: [],
    });
    expect(await project.lines()).toEqual(['1|2023|São Paulo', '2|2024|∅', '3|2025|NA']);
  });

  it('of unfinished jobs and of Delta tables are passed over', async () => {
    const file = await parquet('SELECT 1 AS id');
    const files = {
      'out/a.parquet': file,
      'out/_temporary/0/a.parquet': file,
      'out/_staging/a.parquet': file,
      'out/table/_delta_log/0.json': '',
      'out/table/p=a/removed.parquet': file,
    };
    const project = landing('out/**/*.parquet', files);
    await project.load();
    expect(await project.lines('_file')).toEqual(['out/a.parquet']);
    await expect(landing('out/table/p=a/*.parquet', files).load()).rejects.toThrow('use "delta"');
    expect((await landing('*/_staging/*.parquet', files).load()).rows).toBe(1);
  });
});

describe('a table that release 0.1.0 loaded', () => {
  /** It has one row of `columns`, from a file that has since been archived. */
  async function loadedBefore(source: string, row: string) {
    const project = landing(source);
    const columns = await session.columns(row);
    const files = [{ name: 'old', size: 1, crc32: 1, schemas: [0] }];
    const record = { format: 1, source, options: {}, schemas: [{ columns }], files };
    const staged = await stageFiles(session, project.table, `${row}, 'old' AS _file`, {
      partitionBy: [],
    });
    await commitWrite(session, project.table, [staged], {
      mode: 'overwrite',
      base: null,
      properties: { [SOURCE_PROPERTY]: JSON.stringify(record) },
    });
    return project;
  }

  it.each([
    ['year=2024/a.csv', 'id\n2\n', 'SELECT 1::BIGINT AS id'],
    ['in/a.txt', 'x y\n3 4\n5 6\n', `SELECT '1 2' AS "x y"`],
    [
      'in/a.csv',
      'g,2023,2024\ng,n,n\na,1,2\nb,4,8\n',
      `SELECT 'z' AS g, 1::BIGINT AS n, 1::BIGINT AS n_2`,
    ],
  ])('keeps its columns when %s arrives, and for later files', async (name, content, row) => {
    const project = await loadedBefore('*/*.{csv,txt}', row);
    const names = (await session.columns(row)).map((column) => column.name);
    for (const file of [name, name.replace('a.', 'b.')]) {
      project.write({ [file]: content });
      const { types, warnings } = await project.load();
      expect(Object.keys(types)).toEqual(names);
      expect(warnings.join()).toContain("is read like the table's earlier files");
      rmSync(path.join(project.folder, file));
    }
  });
});
