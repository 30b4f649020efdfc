import * as xlsx from '@e965/xlsx';
import { describe, expect, it } from 'vitest';
import { read } from './support.ts';

function sheet(rows: unknown[][], merged: string[] = []): Buffer {
  const book = xlsx.utils.book_new();
  const cells = xlsx.utils.aoa_to_sheet(rows);
  cells['!merges'] = merged.map((range) => xlsx.utils.decode_range(range));
  xlsx.utils.book_append_sheet(book, cells, 'a');
  return xlsx.write(book, { type: 'buffer', bookType: 'xlsx' });
}

const namesIn = async (...file: Parameters<typeof read>) =>
  Object.keys((await read(...file)).types);

describe('a header of two rows', () => {
  const NAMES = ['Region', '2023 Units', '2023 Revenue', '2024 Units', '2024 Revenue'];
  const rows = [
    ['Sales report'],
    [],
    ['Region', '2023', null, '2024', null],
    [null, 'Units', 'Revenue', 'Units', 'Revenue'],
    ['North', 1, 10.5, 2, 20.5],
    ['South', 3, 30.5, 4, 40.5],
    ['East', 5, 50.5, 6, 60.5],
    ['Total', 9, 91.5, 12, 121.5],
  ];

  it.each([{}, { header_row: [3, 4] }])('is joined with the options %j', async (options) => {
    const book = sheet(rows, ['A1:E1', 'A3:A4', 'B3:C3', 'D3:E3']);
    for (const content of [book, rows.map((row) => row.join()).join('\n')]) {
      const { types, rows } = await read(content, options, 'a');
      expect([Object.keys(types), rows]).toEqual([NAMES, 3]);
    }
  });

  it('is joined where its upper row looks more like names', async () => {
    expect(await namesIn('Shop,Sales,,Costs,\n,n,v,n,v\nA,1,2,3,4\nB,5,6,7,8\n')).toEqual(
      'Shop,Sales n,Sales v,Costs n,Costs v'.split(','),
    );
  });

  it('may have units below it', async () => {
    const content = rows.toSpliced(4, 0, [null, null, '$', null, '$']).map((row) => row.join());
    const { types, rows: count } = await read(content.join('\n'));
    expect([types['2023 Revenue'], count]).toEqual(['DOUBLE', 3]);
  });

  it('is not made of a title and the header that pandas writes', async () => {
    expect(await namesIn('Export,,\n,a,b\nx,1,2\ny,3,5\n')).toEqual(['column_1', 'a', 'b']);
  });
});

describe('a workbook', () => {
  it('gives a merged cell to each of its rows', async () => {
    const rows = [
      ['region', 'shop', 'sales'],
      ['North', 'A', 10],
      [null, 'B', 20],
      [null, 'C', 30],
      ['South', 'D', 40],
      [null, 'E', 50],
    ];
    expect(await read(sheet(rows, ['A2:A4', 'A5:A6']), {}, 'a.xlsx')).toMatchObject({
      lines: ['North|A|10', 'North|B|20', 'North|C|30', 'South|D|40', 'South|E|50'],
      warnings: [],
    });
  });

  it('warns of a merged amount, which sums would count twice', async () => {
    const book = sheet(
      [
        ['item', 'freight'],
        ['a', 7],
        ['b', null],
      ],
      ['B2:B3'],
    );
    expect((await read(book, {}, 'a.xlsx')).warnings).toEqual([
      expect.stringContaining('merged down to line 3'),
    ]);
  });

  it('keeps the date that a format hides', async () => {
    const cell = (v: number, z: string) => ({ t: 'n', v, z });
    const book = sheet([
      ['at', 'month', 'worked', 'opens'],
      [
        cell(45356 + 14.5 / 24, 'hh:mm'),
        cell(45356, 'mm'),
        cell(500.5, '[h]:mm'),
        cell(0.375, 'h:mm'),
      ],
    ]);
    expect((await read(book, {}, 'a.xlsx')).lines).toEqual([
      '2024-03-05 14:30:00|2024-03-05|12012:00:00|09:00:00',
    ]);
  });

  it('asks what the point means in numbers that are text', async () => {
    const book = sheet([
      ['uf', 'pop'],
      ['A', '2.644'],
      ['B', '870'],
      ['C', '12.500'],
    ]);
    await expect(read(book, {}, 'a.xlsx')).rejects.toThrow('Set the option "decimal"');
    expect((await read(book, { decimal: ',' }, 'a.xlsx')).lines).toEqual([
      'A|2644',
      'B|870',
      'C|12500',
    ]);
  });
});

describe("the layout of IBGE's SIDRA", () => {
  const rows = [
    ['Tabela 1 - Rebanho'],
    ['Variável - Cabeças'],
    ['Estado', 'Ano'],
    ['Estado', '2021', '2022', '2023'],
    ...[0, 1, 2].map((n) => [`Estado ${n}`, `10${n}`, `20${n}`, `30${n}`]),
    ['Fonte: pesquisa própria'],
    [],
    ['Notas'],
    ...[1, 2, 3, 4].map((n) => [`${n} - Uma nota, sobre a tabela.`]),
    [],
    ['Legenda'],
    ['Símbolo', 'Significado'],
    ...['-', '0', 'X', '..', '...'].map((symbol) => [symbol, 'Um significado']),
  ];
  const csv = rows.map((row) => row.map((cell) => `"${cell}"`).join(';')).join('\n');

  it.each([
    ['CSV', csv, {}],
    ['CSV with options', csv, { delimiter: ';', header_row: 4 }],
    ['a workbook', sheet(rows), {}],
  ])('loads as %s', async (_, content, options) => {
    const { types, lines, warnings } = await read(content, options, 'a');
    expect(types).toEqual({ Estado: 'VARCHAR', 2021: 'BIGINT', 2022: 'BIGINT', 2023: 'BIGINT' });
    expect(lines).toEqual([0, 1, 2].map((n) => `Estado ${n}|10${n}|20${n}|30${n}`));
    expect(warnings.filter((it) => it.includes('as a note'))).toHaveLength(13);
  });
});

describe('columns set apart by spaces', () => {
  const fixed =
    'id   name        amount\n1    Ana Lima     10.50\n2    Bo          200.00\n3    Carla Dias    3.25\n';
  const people = ['1|Ana Lima|10.5', '2|Bo|200.0', '3|Carla Dias|3.25'];

  it.each([
    ['at fixed widths', fixed, people],
    ['with decimal commas', fixed.replaceAll('.', ','), people],
    ['with no-break spaces', fixed.replace('id ', 'id\u00a0'), people],
    ['with a ruler', fixed.replace('\n', '\n---  ----------  ------\n'), people],
    ['with an empty cell', fixed.replace('Bo', '  '), people.with(1, '2|∅|200.0')],
    [
      'by one space',
      'year month ppm\n2020 1 413.6\n2020 12 414.3\n',
      ['2020|1|413.6', '2020|12|414.3'],
    ],
    [
      'below comments',
      '# CO2, monthly\nyear ppm\n2020 413.6\n2021 9\n',
      ['2020|413.6', '2021|9.0'],
    ],
    [
      'as R writes them',
      '"h" "who"\n"1" 170 "Ana Lima"\n"2" 80 "Bo"\n',
      ['1|170|Ana Lima', '2|80|Bo'],
    ],
  ])('are read %s', async (_, content, lines) => {
    expect((await read(content, {}, 'a.txt')).lines).toEqual(lines);
  });

  it.each([
    'full name\nAna Lima\nBob Dias\nCid Reis\n',
    'address\n12 Main St\n14 High St\n',
    'start time\n2024-01-31 10:00\n2024-02-01 11:00\n',
    'the review\ngood  and cheap\nnot bad\nit broke in 2 days\n',
  ])('are not seen in %j', async (content) => {
    const { types, warnings } = await read(content);
    expect([Object.keys(types).length, warnings]).toEqual([1, []]);
  });
});

describe('a file that is read as one column', () => {
  it.each([
    ['a^b\n1^x\n2^y\n', {}, '"^"'],
    ['name age\nAna 31\nBo 4\n', {}, '" "'],
    ['a;b\n1;x\n', { delimiter: ',' }, '";"'],
  ])('says what may separate %j', async (content, options, mark) => {
    expect((await read(content, options)).warnings).toEqual([
      expect.stringContaining(`"delimiter" to ${mark}`),
    ]);
  });

  it('keeps a last value with a semicolon', async () => {
    expect(await read('tag\nred\nblue;green\n')).toMatchObject({
      lines: ['red', 'blue;green'],
      warnings: [],
    });
  });
});

describe('quotes', () => {
  const titles =
    'id\ttitle\tyear\n1\tFirst\t1990\n2\t"Open\t1991\n3\tThird\t1992\n4\tVinyl 12"\t1993\n';
  const lines = ['1|First|1990', '2|"Open|1991', '3|Third|1992', '4|Vinyl 12"|1993'];

  it('swallow no rows', async () => {
    expect(await read(titles)).toMatchObject({
      lines,
      warnings: [expect.stringMatching(/lines 3 to 5 .*quote: ''/)],
    });
  });

  it('follow the option', async () => {
    expect(await read(titles, { quote: '' })).toMatchObject({ lines, warnings: [] });
    expect(await read(titles, { quote: '"' })).toMatchObject({ rows: 2, warnings: [] });
  });

  it('hold an address whose commas match the columns', async () => {
    const content = 'id,address,n\n1,"Main St, 5\nRio, RJ",7\n2,x,8\n3,y,9\n';
    expect(await read(content)).toMatchObject({ rows: 3, warnings: [] });
  });

  it('hold a text whose first line ends in a comma', async () => {
    const content = 'text,label\n"Great phone,\nwould buy again",1\nbad,0\nfine,1\n';
    expect(await read(content)).toMatchObject({
      lines: ['Great phone,\nwould buy again|1', 'bad|0', 'fine|1'],
      warnings: [],
    });
  });

  it('are escaped by Spark in a field of two lines', async () => {
    const content = 'id,payload\n1,"{\\"a\\":\\"x\\"}"\n2,"two\nlines \\"q\\" here"\n3,plain\n';
    expect((await read(content)).lines).toEqual([
      '1|{"a":"x"}',
      '2|two\nlines "q" here',
      '3|plain',
    ]);
  });
});

describe('rows that are wider than the header', () => {
  it.each(['\n', '\t\n'])("have R's row names if they all are, ending in %j", async (end) => {
    const { types, lines } = await read(
      ['height\tweight', 's1\t170\t65', 's2\t180\t80', ''].join(end),
    );
    expect([Object.keys(types), lines]).toEqual([
      ['column_1', 'height', 'weight'],
      ['s1|170|65', 's2|180|80'],
    ]);
  });

  it('are refused where the extra field may be the cents of a price', async () => {
    await expect(read('name,price\nApple,1,50\nPear,2,25\n')).rejects.toThrow(
      /line 2 has 3 fields/,
    );
  });

  it('do not take its place', async () => {
    const wider = [...'abcdefgh'].map((it) => `P${it},Town${it},x${it}\n`).join('');
    await expect(read(`name,city\nAna,Rio\nBia,Natal\n${wider}`)).rejects.toThrow(
      /line 4 has 3 fields/,
    );
  });
});

it.each([
  ['Stata', '<stata_dta><header><release>118</release>'],
  ['Stata', '\x72\x02\x01\0\x05\0'],
  ['SAS', `${'\0'.repeat(12)}\xc2\xea\x81\x60\xb3\x14`],
  ['SAS', 'HEADER RECORD*******LIBRARY HEADER RECORD!!!!!!!'],
  ['SPSS', '$FL2@(#) IBM SPSS STATISTICS'],
])('a %s file is refused by name', async (name, start) => {
  await expect(read(Buffer.from(start, 'latin1'))).rejects.toThrow(`${name} file, which`);
});
