import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { read } from './support.ts';

const HEADER = 'city,day,amount\n';
const BODY = 'São Paulo,2024-01-31,1234.5\nAgliè,2024-02-01,7\nRio,2024-02-02,0.25\n';
const TABLE = HEADER + BODY;
const LINES = ['São Paulo|2024-01-31|1234.5', 'Agliè|2024-02-01|7.0', 'Rio|2024-02-02|0.25'];
const TYPES = { city: 'VARCHAR', day: 'DATE', amount: 'DOUBLE' };

describe('the same table', () => {
  it.each([
    ['with a byte-order mark', `\uFEFF${TABLE}`],
    [
      'as Excel Unicode Text',
      iconv.encode(TABLE.replaceAll(',', '\t'), 'utf-16le', { addBOM: true }),
    ],
    ['in UTF-16 with no mark', iconv.encode(TABLE, 'utf-16be')],
    ['with decomposed accents', TABLE.normalize('NFD')],
    ['with old Mac line ends', TABLE.replaceAll('\n', '\r')],
    ['with spaces after the commas', TABLE.replaceAll(',', ', ')],
    ['with trailing separators', TABLE.replaceAll('\n', ',,\n')],
    ['with blank rows', `${HEADER}\n  \n${BODY},,\n\n`],
    ['with decimal commas', TABLE.replaceAll(',', ';').replaceAll('.', ',')],
  ])('loads %s', async (_, content) => {
    expect(await read(content)).toMatchObject({ lines: LINES, types: TYPES, warnings: [] });
  });

  it.each([
    ['in windows-1252', iconv.encode(TABLE, 'windows-1252'), /line 2 .* windows-1252/],
    ['under a title', `Sales report\n\n${TABLE}`, /starts on line 3/],
    ['under export details', `Exported:,2024-03-01,\nBy:,Ana,\n${TABLE}`, /starts on line 3/],
    ['under group names', `Where,Sale,Sale\n${TABLE}`, /starts on line 2/],
    ['with units', `${HEADER},,R$\n${BODY}`, /line 2 is left out as a row of units/],
    ['with totals', `${TABLE}Total,,1241.75\n`, /line 5 is left out as a row of totals/],
    ['with a note', `${TABLE}Fonte: IBGE,,\n`, /line 5 is left out as a note .*Fonte/],
    ['with its header again', `${TABLE}${HEADER}`, /line 5 repeats the header/],
  ])('loads %s, and says what it did', async (_, content, warning) => {
    expect(await read(content)).toMatchObject({
      lines: LINES,
      types: TYPES,
      warnings: [expect.stringMatching(warning)],
    });
  });
});

describe('separators', () => {
  it('obeys a sep= line', async () => {
    expect(await read('sep=;\na,b;c\nx,y;1\n')).toMatchObject({ lines: ['x,y|1'], warnings: [] });
  });

  it('does not split one column at its decimal commas', async () => {
    expect((await read('valor\n1,5\n2,25\n')).lines).toEqual(['1.5', '2.25']);
  });

  it('prefers semicolons where commas would split as evenly', async () => {
    expect((await read('preço, R$;n\n1,5;2\n')).types).toEqual({
      'preço, R$': 'DOUBLE',
      n: 'BIGINT',
    });
  });

  it('takes the options over detection', async () => {
    const options = { delimiter: '::', encoding: 'cp850', header_row: 2 };
    const { lines } = await read(iconv.encode('x::y\na::b\nação::1\n', 'cp850'), options);
    expect(lines).toEqual(['ação|1']);
  });
});

describe('headers', () => {
  it('keep their letters, and get names where blank or repeated', async () => {
    const { types } = await read(',"Preço\r\n médio ",a,A,a_2,_file\n1,2,3,4,5,6\n');
    expect(Object.keys(types)).toEqual(['column_1', 'Preço médio', 'a', 'A_3', 'a_2', '_file_2']);
  });

  it('may be years', async () => {
    expect((await read('país,2019,2020\nBR,1.5,2\nIT,3,4\n')).types).toHaveProperty('2019');
  });

  it.each(['Ana,1990\nBia,1985\n', '5,7.5\n6,8.5\n'])('may be absent', async (content) => {
    const { rows, types, warnings } = await read(content);
    expect([rows, Object.keys(types)]).toEqual([2, ['column_1', 'column_2']]);
    expect(warnings[0]).toContain('header_row: 1');
  });

  it('stay text in SQL', async () => {
    const { types } = await read(`"a""); DROP TABLE x; --",it's\nx,1\n`, { delimiter: ',' });
    expect(Object.keys(types)).toEqual(['a"); DROP TABLE x; --', "it's"]);
  });
});

describe('rows that only look like notes', () => {
  it('keeps a last row with nothing but a name', async () => {
    expect((await read(`${TABLE}Roma,,\n`)).lines.at(-1)).toBe('Roma|∅|∅');
  });

  it('keeps "Total" where it is a category', async () => {
    expect((await read('sex,n\nM,1\nTotal,1\nF,2\nTotal,2\n')).rows).toBe(4);
  });
});

describe('bad rows', () => {
  const ragged = 'a,b\n1,2\n3\n4,5\n6,7,8\n9,10\n';

  it('stop the load at their line', async () => {
    await expect(read(ragged)).rejects.toThrow(/a.csv, line 3 has 1 fields .*bad_rows/);
    await expect(read('a,b\n1,"x\n2,y\n')).rejects.toThrow(/line 2: a quote opens here/);
  });

  it('are each named when skipped', async () => {
    const { lines, warnings } = await read(ragged, { bad_rows: 'skip' });
    expect(lines).toEqual(['1|2', '4|5', '9|10']);
    expect(warnings.map((warning) => /line \d/.exec(warning)![0])).toEqual(['line 3', 'line 5']);
  });

  it('may be padded but never cut', async () => {
    expect((await read('a,b\n1,2\n3\n4,5\n', { bad_rows: 'pad' })).lines[1]).toBe('3|∅');
    await expect(read(ragged, { bad_rows: 'pad' })).rejects.toThrow(/line 5 has 3 fields/);
  });
});

it.each([
  ['an empty file', '', /a.csv is empty/],
  ['a web page', '<!DOCTYPE html><p>Sign in', /is HTML or XML/],
  ['binary data', new Uint8Array(64).fill(3), /is not text/],
  ['another script', iconv.encode('a\nМосква\n', 'cp1251'), /line 2 .*"encoding"/],
  [
    'mixed encodings',
    Buffer.concat([Buffer.from('a\né\n'), Buffer.from('é\n', 'latin1')]),
    /line 3 is not UTF-8/,
  ],
])('refuses %s', async (_, content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});
