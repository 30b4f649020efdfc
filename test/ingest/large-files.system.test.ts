import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { CHUNK_BYTES } from '../../src/lakehouse/ingest/files/bytes.ts';
import { landing, read } from './support.ts';

const PADDING = 'x'.repeat(2000);
const CLEAN_ROWS = Math.ceil(CHUNK_BYTES / PADDING.length) + 10;

/** A file whose column `v` holds `usual` until well past the sample, and then come `late` lines. */
function largeFile(usual: string, late: string, { delimiter = ';', lineEnd = '\n' } = {}) {
  const line = (...cells: string[]) => cells.join(delimiter) + lineEnd;
  return line('v', 'pad') + line(usual, PADDING).repeat(CLEAN_ROWS) + late + line(usual, 'end');
}

async function loadLarge(content: string | Buffer, options = {}) {
  const project = landing('a.csv', { 'a.csv': content });
  const result = await project.load(options);
  return { ...result, late: await project.lines('v, pad', `OFFSET ${CLEAN_ROWS}`) };
}

describe('a clean file', () => {
  it.each([
    '12',
    '-2.5',
    '12.5',
    '2,5',
    'true',
    'é',
    '2024-01-31',
    '31/01/2024 10:00',
    '2024-01-31 10:00:00',
    '2024-01-31T10:00:00Z',
  ])('of values like %s is read once', async (usual) => {
    const { steps, rows } = await loadLarge(largeFile(usual, ';blank\n\n', { lineEnd: '\n' }));
    expect([steps, rows]).toEqual([['Examining a.csv', 'Loading a.csv'], CLEAN_ROWS + 2]);
  });
});

describe('a value past the sample', () => {
  it.each([
    ['12', '007', 'VARCHAR', '007'],
    ['12', '1.5', 'DOUBLE', '1.5'],
    ['12', '0x1F', 'VARCHAR', '0x1F'],
    ['12', '12345678901234567890', 'VARCHAR', '12345678901234567890'],
    ['12', 'NA', 'BIGINT', '∅'],
    ['12', '2.617.175', 'BIGINT', '2617175'],
    ['2.5', '12345678901234567890', 'VARCHAR', '12345678901234567890'],
    ['2.5', '-1708480568831982966', 'VARCHAR', '-1708480568831982966'],
    ['2.5', 'NaN', 'DOUBLE', '∅'],
    ['2.5', '007.5', 'VARCHAR', '007.5'],
    ['2.5', '-01.5', 'VARCHAR', '-01.5'],
    ['2.5', ' 07.5', 'VARCHAR', '07.5'],
    ['2.5', '-0.5', 'DOUBLE', '-0.5'],
    ['250.1', '001.9', 'VARCHAR', '001.9'],
    ['', '5', 'BIGINT', '5'],
    ['NA', '5', 'BIGINT', '5'],
    ['2024-01-31', '2024-01-31 10:30', 'TIMESTAMP', '2024-01-31 10:30:00'],
    ['2024-01-31 10:00:00', '2024-01-31 10:00:00+02', 'VARCHAR', '2024-01-31 10:00:00+02'],
    ['2024-01-31 10:00:00', '99-01-31 10:00:00.0', 'VARCHAR', '99-01-31 10:00:00.0'],
    ['01/02/2024', '02/13/2024', 'DATE', '2024-02-13'],
    ['1.234', '1.234,5', 'DOUBLE', '1234.5'],
  ])('among %s: %s makes a %s', async (usual, late, type, stored) => {
    const result = await loadLarge(largeFile(usual, `${late};late\n`));
    expect([result.types.v, result.late[0]]).toEqual([type, `${stored}|late`]);
  });

  it.each([
    ['01/01/2024', '01/02/2024', /date_format/],
    ['12', '2.644', /"decimal"/],
    ['12', '1;2', new RegExp(`line ${CLEAN_ROWS + 2} has 3 fields`)],
  ])('among %s: %s stops the load', async (usual, late, message) => {
    await expect(loadLarge(largeFile(usual, `${late};late\n`))).rejects.toThrow(message);
  });

  it('may show the encoding', async () => {
    const { late } = await loadLarge(Buffer.from(largeFile('a', 'São;late\n'), 'latin1'));
    expect(late[0]).toBe('São|late');
  });
});

it('leaves out the totals below a large file', async () => {
  const rows = `${PADDING},1\n`.repeat(CLEAN_ROWS);
  expect((await read(`name,n\n${rows}Total,${CLEAN_ROWS}\n`)).rows).toBe(CLEAN_ROWS);
});

it('leaves out a total with no label below a large file', async () => {
  const rows = `${PADDING},1.25\n`.repeat(CLEAN_ROWS);
  expect((await read(`name,n\n${rows},${CLEAN_ROWS * 1.25}\n`)).rows).toBe(CLEAN_ROWS);
});

it.each([{}, { quote: '' }])(
  'keeps the rows between late stray quotes, with %j',
  async (options) => {
    const { late } = await loadLarge(largeFile('1', '2;"open\n3;x\n4;12"\n'), options);
    expect(late).toEqual(['2|"open', '3|x', '4|12"', '1|end']);
  },
);

it('gives a large file the columns of its folders, and reads it once', async () => {
  const project = landing('*/a.csv', { 'year=2024/a.csv': largeFile('1', '') });
  expect((await project.load()).steps).toEqual([
    'Examining year=2024/a.csv',
    'Loading year=2024/a.csv',
  ]);
  expect(await project.lines('DISTINCT year')).toEqual(['2024']);
});

it('refuses a first line of more columns than fit in the sample', async () => {
  const line = (cell: string) => Array.from({ length: 200_000 }, (_, at) => cell + at).join();
  await expect(read(`${line('c')}\n${line('')}\n`)).rejects.toThrow(/more than 16384 columns/);
});

it('reads CRLF rows under a name with a bare line feed, which DuckDB takes for no rows', async () => {
  const content = largeFile('1', '', { lineEnd: '\r\n' }).replace('v', '"v\nw"');
  expect((await read(content)).rows).toBe(CLEAN_ROWS + 1);
});

it('stops unpacking a .gz at its limit', async () => {
  const bomb = Buffer.concat(Array(300).fill(gzipSync(Buffer.alloc(2 ** 20, 'a'))));
  await expect(read(bomb, {}, 'a.csv.gz')).rejects.toThrow(/more than 200 times its size/);
});

it('gives the same rows whether DuckDB reads the file or it is rewritten', async () => {
  const usual = fc.constantFrom('a', '12', '12.5', '2,5', '2024-01-31', '31/01/2024 10:00');
  const piece = fc.constantFrom(
    ...'a015.,-; "\n\té',
    '\r\n',
    '""',
    '\u00a0',
    'e\u0301',
    'NA',
    'v;pad',
  );
  const late = fc.string({ unit: piece, maxLength: 4 });
  const outcome = (content: string) =>
    loadLarge(content).then(
      ({ types, late }) => ({ types, late }),
      (error) => error.reason ?? error,
    );
  await fc.assert(
    fc.asyncProperty(
      usual,
      late,
      late,
      fc.constantFrom('\n', '\r\n'),
      async (usual, v, pad, lineEnd) => {
        const content = largeFile(usual, `${v};${pad}${lineEnd}`, { lineEnd });
        // A file whose header is not on its first line is always rewritten.
        expect(await outcome(content)).toEqual(await outcome(`sep=;${lineEnd}${content}`));
      },
    ),
    { seed: 4, numRuns: 60 },
  );
});
