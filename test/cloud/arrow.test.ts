import * as arrow from 'apache-arrow';
import { expect, test } from 'vitest';
import { openDatabase, Session } from '../../src/lakehouse/duckdb.ts';
import { loadArrow } from '../../src/lakehouse/remote/load-rows.ts';

async function columnsOf(...fields: arrow.Field[]) {
  const writer = new arrow.RecordBatchStreamWriter();
  const stream = writer.reset(undefined, new arrow.Schema(fields)).finish().toUint8Array(true);
  using session = await Session.open(await openDatabase());
  return await session.columns(`FROM ${await loadArrow(session, ReadableStream.from([stream]))}`);
}

const field = (name: string, type: arrow.DataType) => new arrow.Field(name, type, true);

test('a stream with only a schema gives its columns, each under a name of its own', async () => {
  const pair = new arrow.Struct([field('key', new arrow.Utf8()), field('value', new arrow.Bool())]);
  expect(
    await columnsOf(
      field('id', new arrow.Decimal(2, 9)),
      field('ID', new arrow.List(field('item', pair))),
      field('a "b"', new arrow.Map_(field('entries', pair))),
    ),
  ).toEqual([
    { name: 'id', type: 'DECIMAL(9,2)' },
    { name: 'ID_1', type: 'STRUCT("key" VARCHAR, "value" BOOLEAN)[]' },
    { name: 'a "b"', type: 'MAP(VARCHAR, BOOLEAN)' },
  ]);
});

test('a type that cannot be held exactly is refused', async () => {
  await expect(columnsOf(field('wide', new arrow.Decimal(2, 60, 256)))).rejects.toThrow(
    'Cast it to STRING',
  );
});
