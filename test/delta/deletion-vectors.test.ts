import { crc32 } from 'node:zlib';
import { expect, it } from 'vitest';
import { seededRandom } from '../../src/core/random.ts';
import { compactTable } from '../../src/lakehouse/delta/compact.ts';
import { countRows } from '../../src/lakehouse/delta/scan.ts';
import { vacuumTable } from '../../src/lakehouse/delta/vacuum.ts';
import { writeFiles } from '../support/folders.ts';
import {
  add,
  field,
  foreignTable,
  idsOf,
  metaData,
  protocol,
  relationOf,
  session,
} from './support.ts';

/** The protocol's example of a relative path, and the file that it stands for. */
const ENCODED_PATH = 'ab^-aqEH.-t@S}K{vb[*k^';
const FILE = 'ab/deletion_vector_d2c639aa-8816-431a-aaf6-d3fe2512ff61.bin';
const BLOCK = 65_536;

const words = (values: number[]) => Buffer.from(Uint16Array.from(values).buffer);
const integers = (values: number[]) => Buffer.from(Uint32Array.from(values).buffer);
const bigEndian = (value: number) => integers([value]).reverse();

/** Block 0 is stored as runs, and the others as arrays or bitmaps by their size. */
function encode(blocks: Map<number, number[]>) {
  const containers = [...blocks].map(([key, rows]) => {
    if (key === 0) return words([1, rows[0]!, rows.length - 1]);
    if (rows.length <= 4096) return words(rows);
    const bits = Buffer.alloc(BLOCK / 8);
    for (const row of rows) bits[row >> 3]! |= 1 << (row & 7);
    return bits;
  });
  return Buffer.concat([
    integers([1681511377, 1, 0, 0]),
    words([12347, blocks.size - 1]),
    Buffer.from([1]),
    ...[...blocks].map(([key, rows]) => words([key, rows.length - 1])),
    Buffer.alloc(blocks.size >= 4 ? 4 * blocks.size : 0),
    ...containers,
  ]);
}

async function tableWithDeletions(damage?: (file: Buffer) => void) {
  const random = seededRandom(1);
  const some = (share: number) => [...Array(BLOCK).keys()].filter(() => random() < share);
  const blocks = new Map([
    [0, [5, 6, 7, 8]],
    [1, some(0.5)],
    [3, some(0.001)],
    [4, [0, BLOCK - 1]],
  ]);
  const deleted = [...blocks].flatMap(([key, rows]) => rows.map((row) => key * BLOCK + row));
  const data = encode(blocks);
  const deletionVector = {
    storageType: 'u',
    pathOrInlineDv: ENCODED_PATH,
    offset: 3,
    sizeInBytes: data.length,
    cardinality: deleted.length,
  };
  const table = await foreignTable(
    [
      [
        protocol(['deletionVectors']),
        metaData([field('id', 'long'), field('p', 'integer')], {}, ['p']),
        add('a', { partitionValues: { p: '1' } }),
        add('b', {
          partitionValues: { p: '2' },
          deletionVector,
          stats: `{"numRecords":${6 * BLOCK}}`,
        }),
      ],
    ],
    {
      a: 'SELECT -1 - range AS id FROM range(10)',
      b: `SELECT range AS id FROM range(${6 * BLOCK})`,
    },
  );
  const file = Buffer.concat([
    Buffer.from([1, 0, 0]),
    bigEndian(data.length),
    data,
    bigEndian(crc32(data)),
  ]);
  damage?.(file);
  writeFiles(table.folder, { [FILE]: file });
  return { table, deleted };
}

it('hides the rows of runs, arrays and bitmaps, under filters and through upkeep', async () => {
  const { table, deleted } = await tableWithDeletions();
  const missing = async (where: string) => {
    const rows = await session.rows(`
      SELECT range::INT AS id FROM range(${6 * BLOCK}) t(range)
      WHERE range NOT IN (SELECT id FROM (${await relationOf(table)}) WHERE ${where}) ORDER BY id`);
    return rows.map(({ id }) => id).join();
  };
  expect(await missing('p = 2')).toBe(deleted.join());
  expect(
    await session.rows(
      `SELECT id::INT AS id FROM (${await relationOf(table)}) WHERE id >= ${5 * BLOCK - 2} LIMIT 2`,
    ),
  ).toEqual([{ id: 5 * BLOCK - 2 }, { id: 5 * BLOCK }]);
  expect(await countRows(session, await table.snapshot(session))).toBe(
    10 + 6 * BLOCK - deleted.length,
  );

  expect(await compactTable(session, table)).toMatchObject({ filesRemoved: 1, filesAdded: 1 });
  expect((await vacuumTable(session, table, { retainHours: 0, keepVersions: [0] })).files).toEqual(
    [],
  );
  expect((await vacuumTable(session, table, { retainHours: 0 })).files).toEqual([FILE]);
  expect(await missing('true')).toBe(deleted.join());
});

it('refuses a vector whose checksum is wrong', async () => {
  const { table } = await tableWithDeletions((file) => void (file[200]! ^= 1));
  await expect(idsOf(table)).rejects.toThrow(/deletion vector in ab\/.* checksum is wrong/);
});

it("reads the protocol's inline example", async () => {
  const deletionVector = {
    storageType: 'i',
    pathOrInlineDv: 'wi5b=000010000siXQKl0rr91000f55c8Xg0@@D72lkbi5=-{L',
    sizeInBytes: 40,
    cardinality: 6,
  };
  const table = await foreignTable(
    [
      [
        protocol(['deletionVectors']),
        metaData([field('id', 'long')]),
        add('a', { deletionVector }),
      ],
    ],
    { a: 'SELECT range AS id FROM range(31)' },
  );
  const deleted = [3, 4, 7, 11, 18, 29];
  expect(await idsOf(table)).toEqual([...Array(31).keys()].filter((id) => !deleted.includes(id)));
});
