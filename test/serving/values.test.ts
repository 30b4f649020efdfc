import fc from 'fast-check';
import { afterAll, describe, expect, test } from 'vitest';
import { quoteText } from '../../src/core/sql-text.ts';
import { silentTask } from '../../src/core/task.ts';
import { openDatabase, Session } from '../../src/lakehouse/duckdb.ts';
import { toJson } from '../../src/lakehouse/query/json-values.ts';
import { inputReader, keyReader } from '../../src/serving/requests/cells.ts';
import { csvFrame } from '../../src/serving/requests/csv.ts';
import { jsonFrame } from '../../src/serving/requests/json.ts';
import { encodingsOf, featureSql, toFeature } from '../../src/training/encoding.ts';
import { streamNumbers } from '../../src/training/number-stream.ts';
import { openRawPredictor } from '../../src/training/raw-predictor.ts';
import { csvOf, jsonBodiesOf } from './shop.ts';

const session = await Session.open(await openDatabase());
afterAll(() => session[Symbol.dispose]());

const CATEGORIES = [
  'Roma',
  'roma',
  'São Paulo',
  "L'Aquila",
  'NA',
  'null',
  ' x ',
  '007',
  'a,"b"\nc',
];
const UUID = '0b9e1c1e-8f0a-4f6b-9a55-3d1f7c2ab0de';

const times = (from, to) =>
  fc
    .tuple(
      fc.date({ min: new Date(from), max: new Date(to), noInvalidDate: true }),
      fc.integer({ min: 100, max: 999 }),
    )
    .map(([date, micros]) => date.toISOString().slice(0, -1) + micros);
const anyTime = fc.oneof(times('0100-01-01', '9999-01-01'), times('1960-01-01', '2040-01-01'));

/** Text that DuckDB casts to each type. */
const VALUES = {
  DOUBLE: fc.double().map(String),
  FLOAT: fc.float().map(String),
  BIGINT: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map(String),
  'DECIMAL(15,4)': fc
    .double({ min: -9e10, max: 9e10, noNaN: true })
    .map((x) => (x + 1.2345).toFixed(4)),
  BOOLEAN: fc.boolean().map(String),
  VARCHAR: fc.oneof(fc.constantFrom(...CATEGORIES), fc.string({ minLength: 1 })),
  UUID: fc.oneof(fc.constant(UUID.toUpperCase()), fc.uuid()),
  DATE: fc.oneof(
    anyTime.map((time) => time.slice(0, 10)),
    fc.constant('infinity'),
  ),
  TIMESTAMP: anyTime,
  'TIMESTAMP WITH TIME ZONE': fc
    .tuple(anyTime, fc.constantFrom('Z', '-03:00', '+05:45', '+14'))
    .map((parts) => parts.join('')),
};

/** What a served model sees of one feature: a linear model that only passes it on. */
async function served(column, encoding, frame) {
  const levels = encoding.categories?.map((_, code) => [code]) ?? [];
  const fitted = {
    kind: 'linear',
    objective: { kind: 'regression' },
    features: [toFeature(encoding)],
    intercepts: [0],
    terms: [{ center: 0, slopes: [1], levels, missing: [NaN] }],
  };
  const model: any = { inputs: [column], encoding: [encoding], fitted };
  await using predictor = await openRawPredictor(model, silentTask());
  return [
    ...(await predictor.predict({ rows: frame.rows, columns: [inputReader(column)(frame)] })),
  ];
}

test.each(Object.entries(VALUES))('%s is encoded as SQL encodes it', async (type, values) => {
  const column = { name: 'x', type };
  const texts = [null, ...fc.sample(values, { seed: 7, numRuns: 500 })];
  const list = texts.map((text) => (text === null ? 'NULL' : quoteText(text)));
  const relation = `SELECT unnest([${list.join()}])::${type} AS x`;
  const [cells, printed] = await session.cells(`SELECT x, x::VARCHAR FROM (${relation})`);
  const recordsOf = (xs) => xs.map((x, id) => ({ id, x }));
  const frames = [
    ...jsonBodiesOf(recordsOf(cells.map((cell) => toJson(cell)))).map(jsonFrame),
    csvFrame(csvOf(recordsOf(printed))),
    csvFrame(csvOf(recordsOf(texts))),
  ];

  for (const encoding of encodingsOf(column, [...CATEGORIES, UUID])) {
    const [batch] = await Array.fromAsync(streamNumbers(session, relation, [featureSql(encoding)]));
    const expected = [...batch.columns[0]].map((value) => value + 0);
    for (const frame of frames) expect(await served(column, encoding, frame)).toEqual(expected);
  }
});

const one = (value) => jsonFrame(`{"inputs": {"X": ${value}}}`);

describe('a value', () => {
  test('at the very end of 9999 stays in that year', async () => {
    const frame = one('"9999-12-31 23:59:59.999999"');
    const column = { name: 'x', type: 'TIMESTAMP' };
    expect(await served(column, { column: 'x', part: 'month' }, frame)).toEqual([12]);
  });

  test.each([
    ['DOUBLE', 'NaN', null],
    ['DOUBLE', '-Infinity', null],
    ['DOUBLE', '" 1.5 "', 1.5],
    ['DOUBLE', '"NA"', null],
    ['VARCHAR', '"NaN 12345678901234567"', 'NaN 12345678901234567'],
    ['VARCHAR', '12345678901234567891', '12345678901234567891'],
    ['BOOLEAN', '"False"', false],
    ['DATE', '"1970-01-02T23:00:00-03:00"', 86_400e6],
  ])('of %s written %s is %s', (type, written, value) => {
    expect(inputReader({ name: 'x', type })(one(written))).toEqual([value]);
  });

  test.each([
    ['DOUBLE', '"1,5"'],
    ['DOUBLE', '"0x10"'],
    ['DOUBLE', '[[1]]'],
    ['VARCHAR', '{"a": 1}'],
    ['BOOLEAN', '2'],
    ['DATE', '"03/04/2024"'],
    ['DATE', '"2023-02-29"'],
    ['TIMESTAMP', '1704067200000'],
  ])('of %s written %s is refused, not guessed at', (type, written) => {
    expect(() => inputReader({ name: 'x', type })(one(written))).toThrow(/"x" must be .* row 1/);
  });

  test('of a key keeps every digit, however it is written', () => {
    const read = keyReader({ name: 'x', type: 'BIGINT' });
    expect(read(one('[7, 7.0, "007", 9007199254740993]')).join()).toBe('7,7,7,9007199254740993');
    expect(() => read(one('7.5'))).toThrow('a whole number');
  });
});

test('any text is read as rows or refused as bad input', () => {
  const json = fc
    .dictionary(fc.constantFrom('inputs', 'dataframe_split', 'dataframe_records'), fc.jsonValue())
    .map((body) => JSON.stringify(body));
  const csv = fc.string({ unit: fc.constantFrom('x', '1', ',', '"', '\n', '\r') });
  const holds = fc.property(fc.oneof(json, csv), (text) => {
    for (const read of [jsonFrame, csvFrame]) {
      let frame, values;
      try {
        frame = read(text);
        values = inputReader({ name: 'x', type: 'DOUBLE' })(frame);
      } catch (error) {
        expect(error).toMatchObject({ status: 400 });
        continue;
      }
      expect(values).toHaveLength(frame.rows);
    }
  });
  fc.assert(holds, { seed: 1, numRuns: 500 });
});
