import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { logPath } from '../../src/lakehouse/delta/log-files.ts';
import { rangeSql } from '../../src/lakehouse/delta/scan-range.ts';
import { countRows, scanSql } from '../../src/lakehouse/delta/scan.ts';
import { DeltaTable } from '../../src/lakehouse/delta/table.ts';
import { session } from '../delta/support.ts';
import { scratchFolder } from '../support/folders.ts';
import { describeWith, SHARED, sharedPath } from '../support/prerequisites.ts';
import { expectExcerptsToMatch } from './excerpts.ts';
import { DATA_READS, filesUnder, remoteProject, type Rig } from './support.ts';

/** What other writers make, which reads the same on every service. */
export function testForeignFiles(rig: Rig) {
  test.each([
    { data_page_size: 2000, write_batch_size: 100, row_group_size: 20_000 },
    {
      data_page_version: '2.0',
      compression: 'zstd',
      max_rows_per_page: 777,
      write_page_index: true,
    },
    { use_dictionary: false, compression: 'none', write_page_checksum: true },
  ])("excerpts of Arrow's Parquet hold the rows of the whole: %j", async (settings) => {
    const to = path.join(scratchFolder(), 'whole.parquet');
    await rig.deltaRs.ask({ do: 'parquet', to, count: 45_000, settings });
    await expectExcerptsToMatch(to, 45_000);
  });

  test('a file with no statistics and with deleted rows is counted and previewed in part', async () => {
    const lake = remoteProject(rig, { 'gold.t': { delta: '${at}' } });
    const to = path.join(scratchFolder(), 'whole.parquet');
    const settings = { use_dictionary: false, max_rows_per_page: 512, row_group_size: 50_000 };
    await rig.deltaRs.ask({ do: 'parquet', to, count: 100_000, settings });
    const content = readFileSync(to);
    // The protocol's own example, which deletes the rows 3, 4, 7, 11, 18 and 29.
    const pathOrInlineDv = 'wi5b=000010000siXQKl0rr91000f55c8Xg0@@D72lkbi5=-{L';
    const deletionVector = { storageType: 'i', pathOrInlineDv, sizeInBytes: 40, cardinality: 6 };
    const fields = [{ name: 'id', type: 'long', nullable: true, metadata: {} }];
    const log = [
      {
        protocol: { minReaderVersion: 3, minWriterVersion: 7, readerFeatures: ['deletionVectors'] },
      },
      { metaData: { id: 't', schemaString: JSON.stringify({ type: 'struct', fields }) } },
      { add: { path: 'a.parquet', size: content.length, modificationTime: 1, deletionVector } },
      { add: { path: 'b.parquet', size: content.length, modificationTime: 2 } },
    ];
    await lake.put(logPath(0), log.map((action) => JSON.stringify(action)).join('\n'));
    for (const name of ['a.parquet', 'b.parquet']) await lake.put(name, content);

    expect(await lake.page('gold.t', 0, 6)).toEqual({ total: 199_994, ids: [0, 1, 2, 5, 6, 8] });
    expect((await lake.page('gold.t', 1022, 2)).ids).toEqual([1028, 1029]);
    expect((await lake.page('gold.t', 99_994 + 50_001, 2)).ids).toEqual([50_001, 50_002]);
    expect(rig.service.relay.bytesOf(DATA_READS)).toBeLessThan(content.length / 2);
    expect((await lake.page('gold.t', 99_993, 2)).ids).toEqual([99_999, 0]);
  });

  describeWith([SHARED], "Spark's tables read from a bucket as they do from disk", () => {
    test.each([
      'dv-with-columnmapping',
      'log-replay-special-characters',
      'multi-part-checkpoint',
      'v2-checkpoint-parquet',
      'data-reader-escaped-chars',
    ])('%s', async (name) => {
      const folder = sharedPath('delta-golden', name, 'delta');
      const lake = remoteProject(rig, {});
      for (const file of filesUnder(folder).filter((it) => !it.endsWith('.crc'))) {
        await lake.put(path.relative(folder, file).replaceAll(path.sep, '/'), readFileSync(file));
      }
      const read = async (place: string) => {
        const snapshot = await new DeltaTable(place).snapshot(session);
        const rows = await session.rows(await scanSql(session, snapshot));
        expect(await countRows(session, snapshot)).toBe(rows.length);
        const range = await rangeSql(session, snapshot, { offset: 0, limit: 3 });
        if (range) expect(await session.rows(range)).toEqual(rows.slice(0, 3));
        return rows;
      };
      expect(await read(lake.at)).toEqual(await read(folder));
    });
  });
}
