import { rmSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import * as xlsx from '@e965/xlsx';
import { describe, expect, it } from 'vitest';
import { landing, parquet, read } from './support.ts';

function workbook(sheets: Record<string, unknown[][]>, bookType: xlsx.BookType = 'xlsx'): Buffer {
  const book = xlsx.utils.book_new();
  for (const [name, rows] of Object.entries(sheets)) {
    xlsx.utils.book_append_sheet(book, xlsx.utils.aoa_to_sheet(rows), name);
  }
  return xlsx.write(book, { type: 'buffer', bookType, bookSST: true });
}

function zip(members: Record<string, string | Buffer>): Buffer {
  const archive = xlsx.CFB.utils.cfb_new();
  for (const [name, content] of Object.entries(members)) {
    xlsx.CFB.utils.cfb_add(archive, name, Buffer.from(content));
  }
  return xlsx.CFB.write(archive, { type: 'buffer', fileType: 'zip', compression: true });
}

describe('JSON', () => {
  it.each([
    ['a.json', '[\n {"a": 1, "b": "x"},\n {"b": "y", "a": 2}\n]'],
    ['a.jsonl', '{"a":1,"b":"x"}\r\n\r\n{"a":2,"b":"y"}'],
    ['a.txt', '{"a":1,"b":"x"}{"a":2,\n"b":"y"}'],
    ['envelope.json', '{"data": [{"a":1,"b":"x"},{"a":2,"b":"y"}]}'],
    ['pandas.json', '{"a":{"0":1,"1":2},"b":{"0":"x","1":"y"}}'],
  ])('loads %s', async (name, content) => {
    expect(await read(content, {}, name)).toMatchObject({ lines: ['1|x', '2|y'], warnings: [] });
  });

  it('keeps what the format says about each value', async () => {
    const content =
      '{"id":1708480568831982966,"huge":12345678901234567890,"zip":"12345","s":"","x":1.234,"d":"2024-01-31"}\n' +
      '{"id":1,"huge":1,"zip":"54321","s":" a\\"}","x":NaN,"late":true}\n';
    const { types, lines } = await read(content, {}, 'a.jsonl');
    expect(Object.values(types).join()).toBe('BIGINT,VARCHAR,VARCHAR,VARCHAR,DOUBLE,DATE,BOOLEAN');
    expect(lines).toEqual([
      '1708480568831982966|12345678901234567890|12345||1.234|2024-01-31|∅',
      '1|1|54321| a"}|∅|∅|true',
    ]);
  });

  it('gives nested values a type that holds those of every file', async () => {
    const project = landing('*.jsonl', {
      'a.jsonl':
        '{"o":{"n":1},"ids":[1708480568831982966],"l":[1],"m":[1]}\n{"o":{"s":"x"},"l":[2.5]}',
      'b.jsonl': '{"o":{"n":0.5,"N2":[true]},"m":{"k":1},"ids":[0.5]}',
    });
    await project.load();
    expect(await project.lines('o.n, ids[1], o.s, o.n2, l, m')).toEqual([
      '1.0|1708480568831982966|∅|∅|[1.0]|[1]',
      '∅|∅|x|∅|[2.5]|∅',
      '0.5|0.5|∅|[true]|∅|{"k":1}',
    ]);
  });

  it('names the line of a bad record', async () => {
    const content = '{"a":1}\n{"a":"cut\n{"a":3}\n';
    await expect(read(content, {}, 'a.jsonl')).rejects.toThrow(
      /a.jsonl, line 2: .* not valid JSON/,
    );
    expect((await read(content, { bad_rows: 'skip' }, 'a.jsonl')).lines).toEqual(['1', '3']);
    await expect(read('[{"a":1},\n{"a":2}', {}, 'a.json')).rejects.toThrow(/inside its array/);
  });
});

describe('workbooks', () => {
  const number = (v: number, z: string) => ({ t: 'n', v, z });
  const sales = [
    ['Vendas'],
    [],
    [null, 'dia', 'hora', 'cep', 'preço', 'taxa'],
    [
      null,
      number(45322, 'dd/mm/yyyy'),
      number(0.75, 'h:mm'),
      number(1310100, '00000\\-000'),
      2.644,
      number(0.125, '0.0%'),
    ],
    [null, '13/02/2024', number(0.5, 'h:mm'), '20040-020', '1.234,5', { t: 'e', v: 0x07 }],
  ];

  it.each(['xlsx', 'xls'] as const)('loads .%s, past a cover sheet', async (type) => {
    const { lines, warnings } = await read(
      workbook({ Capa: [['Relatório']], Vendas: sales }, type),
      {},
      `a.${type}`,
    );
    expect(lines).toEqual([
      '2024-01-31|18:00:00|01310-100|2.644|0.125',
      '2024-02-13|12:00:00|20040-020|1234.5|∅',
    ]);
    expect(warnings[0]).toContain('only "Vendas" is read');
  });

  it('loads the sheet that is asked for', async () => {
    const book = workbook({ Vendas: sales, 2024: [['n'], [1]] });
    expect((await read(book, { sheet: 2024 }, 'a.xlsx')).lines).toEqual(['1']);
    await expect(read(book, { sheet: 'Venda' }, 'a.xlsx')).rejects.toThrow('Did you mean "Vendas"');
  });

  it('loads a web page that poses as .xls', async () => {
    const page = '<table><tr><td>cod</td><td>v</td></tr><tr><td>007</td><td>1,5</td></tr></table>';
    expect((await read(page, {}, 'a.xls')).lines).toEqual(['007|1.5']);
  });

  it('refuses one that is cut short', async () => {
    await expect(read(workbook({ Vendas: sales }).subarray(0, 900), {}, 'a.xlsx')).rejects.toThrow(
      /damaged/,
    );
  });
});

describe('Parquet', () => {
  it('keeps its types, and widens them to fit other files', async () => {
    const project = landing('n=9/*', {
      'n=9/a[1].parquet': await parquet(`SELECT 1::INT AS n, 1.25::DECIMAL(9,2) AS d, [1] AS l`),
      'n=9/b.csv': 'N,d\n5000000000,7\n',
    });
    expect((await project.load()).types).toEqual({
      n: 'BIGINT',
      d: 'DECIMAL(21,2)',
      l: 'INTEGER[]',
    });
    expect(await project.lines()).toEqual(['1|1.25|[1]', '5000000000|7.00|∅']);
  });

  it('refuses to round a value', async () => {
    const file = await parquet(`SELECT 1.5::DOUBLE AS a, '2.5' AS b`);
    for (const name of ['a', 'b']) {
      await expect(read(file, { types: { [name]: 'INT' } }, 'a.parquet')).rejects.toThrow(
        new RegExp(`^a.parquet: \\d.5 in "${name}" does not fit INTEGER`),
      );
    }
  });

  it('names a file that is not Parquet', async () => {
    await expect(read('a,b\n', {}, 'a.parquet')).rejects.toThrow(/a.parquet cannot be read/);
  });
});

describe('archives', () => {
  it('loads .gz', async () => {
    expect((await read(gzipSync('a\n1\n'), {}, 'a.csv.gz')).lines).toEqual(['1']);
  });

  it('loads each data file of a .zip, and replaces them together', async () => {
    const project = landing('*.zip', {
      'a.zip': zip({
        'x.csv': 'n\n1\n',
        'y.xlsx': workbook({ s: [['n'], [2]] }),
        'LEIAME.txt': 'Oi',
      }),
      'b.zip': zip({ 'z.txt': 'n\n3\n' }),
    });
    expect((await project.load()).warnings).toEqual([expect.stringContaining('a.zip/LEIAME.txt')]);
    expect(await project.lines('*')).toEqual(['1|a.zip/x.csv', '2|a.zip/y.xlsx', '3|b.zip/z.txt']);
    rmSync(path.join(project.folder, 'b.zip'));
    project.write({ 'a.zip': zip({ 'w.csv': 'n\n4\n' }) });
    await project.load();
    expect(await project.lines('*')).toEqual(['3|b.zip/z.txt', '4|a.zip/w.csv']);
  });

  it('refuses one that is cut short, too deep or too large', async () => {
    const packed = gzipSync('a\n1\n');
    await expect(read(packed.subarray(0, -6), {}, 'a.gz')).rejects.toThrow(/a.gz is damaged/);
    await expect(read(gzipSync(gzipSync(packed)), {}, 'a.gz')).rejects.toThrow(/more than 2 deep/);

    const bomb = zip({ 'x.csv': 'a\n1\n' });
    const sizeInDirectory = bomb.lastIndexOf('x.csv') - 22;
    bomb.writeUInt32LE(2 ** 31, sizeInDirectory);
    await expect(read(bomb, {}, 'a.zip')).rejects.toThrow(/more than 200 times its size/);
  });
});
