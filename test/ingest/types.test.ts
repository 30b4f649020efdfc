import { describe, expect, it } from 'vitest';
import { inspectSource } from '../../src/lakehouse/ingest/inspect.ts';
import { sourceOptions } from '../../src/project/source-schema.ts';
import { landing, read, session } from './support.ts';

/** A file with semicolons whose column `v` has the given values. */
const column = (values: string[]) => `k;v\n${values.map((value) => `x;${value}\n`).join('')}`;

async function readColumn(values: string[], options = {}) {
  const { types, lines, warnings } = await read(column(values), options);
  return { type: types.v, values: lines.map((line) => line.slice(2)), warnings };
}

describe('detection', () => {
  it.each([
    ['1 NA -3 -', 'BIGINT', '1 ∅ -3 ∅'],
    ['1708480568831982966 1', 'BIGINT', '1708480568831982966 1'],
    ['2.644 462 2.617.175', 'BIGINT', '2644 462 2617175'],
    ['4.507 3.67', 'DOUBLE', '4.507 3.67'],
    ['R$1.234,56 R$2 #DIV/0!', 'DOUBLE', '1234.56 2.0 ∅'],
    ['12,5% 7%', 'DOUBLE', '0.125 0.07'],
    ['VERDADEIRO falso', 'BOOLEAN', 'true false'],
    ['01/02/2024 13/02/2024', 'DATE', '2024-02-01 2024-02-13'],
    ['1/2/2024 2/13/2024', 'DATE', '2024-01-02 2024-02-13'],
    ['01/01/2024 02/02/2024', 'DATE', '2024-01-01 2024-02-02'],
  ])('reads %s as %s', async (written, type, values) => {
    expect(await readColumn(written.split(' '))).toMatchObject({ type, values: values.split(' ') });
  });

  it.each([
    '7 007',
    '1 12345678901234567890',
    '1.5 1708480568831982966',
    '1.5 2,5',
    '5% 7',
    'R$5 US$5',
    'TO NA',
    'NA',
    'Yes No',
    '13/01/2024 01/13/2024',
    '2024-01-01T10:00 2024-01-01T10:00Z',
  ])('keeps %s as text', async (written) => {
    const values = written.split(' ');
    expect(await readColumn(values)).toMatchObject({ type: 'VARCHAR', values });
  });

  it('stores moments with an offset in UTC', async () => {
    const { values } = await readColumn(['2024-01-01T10:00-03:00']);
    expect(values).toEqual(['2024-01-01 13:00:00+00']);
  });

  it('names the value that keeps numbers as text', async () => {
    const { warnings } = await readColumn(['1', '2', 'about 3']);
    expect(warnings).toEqual([expect.stringMatching(/"v" .* "about 3" on line 4.*"nulls"/)]);
  });

  it('points out day numbers, and reads them once told to', async () => {
    const content = 'data,n\n45322,1\n';
    expect((await read(content)).warnings[0]).toContain('day numbers');
    expect((await read(content, { types: { data: 'DATE' } })).lines).toEqual(['2024-01-31|1']);
  });
});

describe('an ambiguous file', () => {
  const dates = ['01/02/2024', '03/04/2024'];

  it('names the option that settles it', async () => {
    await expect(readColumn(dates)).rejects.toThrow(/line 2: "01\/02\/2024".*"date_format"/);
    await expect(readColumn(['2.644', '462'])).rejects.toThrow(/line 2: "2.644".*"decimal"/);
    await expect(read('k,v\nx,"1,234"\n')).rejects.toThrow(/"decimal"/);
  });

  it('is settled by that option', async () => {
    expect((await readColumn(dates, { date_format: '%m/%d/%Y' })).values[0]).toBe('2024-01-02');
    expect((await readColumn(['2.644'], { decimal: ',' })).values).toEqual(['2644']);
    expect((await readColumn(['2.644'], { thousands: '' })).values).toEqual(['2.644']);
  });

  it('is settled by its other columns', async () => {
    const { lines } = await read('a;b;c;d\n2.644;1,5;01/02/2024;25/12/2024\n');
    expect(lines).toEqual(['2644|1.5|2024-02-01|2024-12-25']);
  });

  it('can be inspected, with its question', async () => {
    const { folder, table } = landing('a.csv', { 'a.csv': column(dates) });
    const settings = { wholeFile: false, allowQuestions: true, table };
    expect(await inspectSource(session, folder, 'a.csv', {}, settings)).toMatchObject({
      files: [{ file: 'a.csv', format: 'csv', delimiter: ';', encoding: 'utf-8', header_row: 1 }],
      columns: [{ name: 'k' }, { name: 'v', type: 'DATE' }, { name: '_file' }],
      rows: [
        ['x', '2024-02-01', 'a.csv'],
        ['x', '2024-04-03', 'a.csv'],
      ],
      questions: [{ option: 'date_format', choices: ['%d/%m/%Y', '%m/%d/%Y'] }],
    });
    expect(await table.exists()).toBe(false);
  });
});

describe('options', () => {
  it('nulls replaces the usual placeholders, in every column', async () => {
    const { lines } = await read('a,b,c\n-200.0,?,1\n1.5,x,NA\n', { nulls: [-200, '?'] });
    expect(lines).toEqual(['∅|∅|1', '1.5|x|NA']);
  });

  it('date_format reads packed dates and leaves other numbers alone', async () => {
    const { lines } = await read('d,n\n20240131,20240131\n20240201,5\n', { date_format: '%Y%m%d' });
    expect(lines).toEqual(['2024-01-31|20240131', '2024-02-01|5']);
  });

  it.each([
    ['int', ['007', '12,0'], ['7', '12']],
    ['decimal(18,2)', ['R$ 1.234.567.890.123.456,78', '-,5'], ['1234567890123456.78', '-0.50']],
    ['boolean', ['Sim', 'não', 'NA'], ['true', 'false', '∅']],
    ['text', [' 1.50', 'NA'], [' 1.50', 'NA']],
  ])('types converts to %s', async (type, written, values) => {
    expect((await readColumn(written, { types: { V: type } })).values).toEqual(values);
  });

  it.each([
    ['BIGINT', '1.5'],
    ['TINYINT', '300'],
    ['DECIMAL(4,1)', '1.25'],
    ['DOUBLE', 'many'],
    ['DATE', '2024-01-01 10:00'],
    ['TIMESTAMP', '2024-01-01T10:00+02'],
  ])('types never rounds into %s', async (type, value) => {
    await expect(readColumn(['', value], { types: { v: type }, header_row: 1 })).rejects.toThrow(
      `a.csv, line 3: "${value}" in "v" does not fit ${type}`,
    );
  });

  it('types names real columns', async () => {
    await expect(readColumn(['1'], { types: { w: 'INT' } })).rejects.toThrow(/no column "w"/);
  });

  it.each([
    { types: { v: 'INT); DROP' } },
    { date_format: 'dd/mm/yyyy' },
    { decimal: ',', thousands: ',' },
  ])('refuses %j', (options) => expect(sourceOptions.safeParse(options).success).toBe(false));
});
