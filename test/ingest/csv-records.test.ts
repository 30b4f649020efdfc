import fc from 'fast-check';
import { expect, it } from 'vitest';
import { RecordSplitter } from '../../src/lakehouse/ingest/formats/csv-records.ts';

function split(text: string, chunkSize = text.length) {
  const splitter = new RecordSplitter(',');
  const rows = [];
  for (let at = 0; at < text.length; at += chunkSize) {
    rows.push(...splitter.split(text.slice(at, at + chunkSize)));
  }
  return [...rows, ...splitter.finish()];
}

it('reads back any table, wherever the chunks end', () => {
  const field = fc.string({ unit: fc.constantFrom(...'aé ,"\\\n\r'), maxLength: 5 });
  const table = fc.array(fc.array(field, { minLength: 2, maxLength: 4 }), { minLength: 1 });
  const write = (text: string) =>
    /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  fc.assert(
    fc.property(
      table,
      fc.constantFrom('\n', '\r\n', '\r'),
      fc.integer({ min: 1, max: 9 }),
      (rows, end, chunkSize) => {
        const text = rows.map((row) => row.map(write).join()).join(end);
        const read = split(text, chunkSize).map(({ cells }) => cells.map((cell) => cell ?? ''));
        expect(read).toEqual(rows);
      },
    ),
    { seed: 4, numRuns: 500 },
  );
});

it('counts lines through quoted breaks and mixed line ends', () => {
  expect(split('a\r\n"b\nc"\r\rd\n').map(({ line }) => line)).toEqual([1, 2, 4, 5]);
});

it('keeps quotes that are not quoting', () => {
  const [row] = split(String.raw`12" pipe,"Big" deal, "a,b" ,"say \"hi\", twice"`);
  expect(row!.cells).toEqual(['12" pipe', '"Big" deal', 'a,b', 'say "hi", twice']);
});
