import { cpSync } from 'node:fs';
import path from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { quoteText } from '../../src/core/sql-text.ts';
import type { DeltaTable } from '../../src/lakehouse/delta/table.ts';
import type { Session } from '../../src/lakehouse/duckdb.ts';
import { LocalStorage } from '../../src/lakehouse/storage/local-storage.ts';
import {
  compactWithSideTables,
  restoreWithSideTables,
  vacuumWithSideTables,
} from '../../src/lakehouse/upkeep.ts';
import { seededRandom } from '../../src/core/random.ts';
import { scratchFolder, writeFiles } from '../support/folders.ts';
import { describeWith, PYTHON } from '../support/prerequisites.ts';
import { askPeer } from '../support/python.ts';
import { expectSameAsFullBuild, sortedRows, twinOf } from './incremental.ts';
import { scratchLakehouse } from './lakehouses.ts';

/** `HISTORIES=50` tries more than CI has time for. */
const SEEDS = Array.from({ length: Number(process.env.HISTORIES ?? 2) }, (_, seed) => seed + 1);
const STEPS = 10;

/** `least` is what an edit changes. */
function declarations(least: number): Record<string, object> {
  const rules = {
    expect: [
      { check: `n >= ${least}`, on_fail: 'drop' },
      { check: 'n < 8', on_fail: 'warn' },
    ],
  };
  const daily = (from: string) =>
    `SELECT day, shop, count(*) AS c, sum(n) AS n FROM ${from} GROUP BY ALL`;
  return {
    'bronze.checked': { source: 'in/*.csv', key: ['id'], latest: 'day', ...rules },
    'silver.joined': {
      sql: `FROM bronze.f LEFT JOIN bronze.shops USING (shop) WHERE n <> ${least}`,
      ...rules,
    },
    'silver.keyed': { sql: 'FROM bronze.f', key: ['id', 'shop'], partition_by: ['day'] },
    'gold.daily': {
      sql: `${daily('silver.joined')} HAVING count(*) <> 2`,
      key: ['day', 'shop'],
      partition_by: ['day'],
      ...rules,
    },
    'gold.current': { sql: daily('silver.keyed'), partition_by: ['day', 'shop'] },
  };
}
const CHECKED = Object.keys(declarations(0));
const BUILT = ['bronze.f', ...CHECKED];

function project(least: number) {
  const tables = Object.entries(declarations(least));
  // The twin of a source table selects from a plain load of the same files.
  const twins = tables.map(([name, table]) => [
    twinOf(name),
    'source' in table ? { ...table, source: undefined, sql: 'FROM bronze.f' } : table,
  ]);
  return { 'bronze.f': { source: 'in/*.csv' }, ...Object.fromEntries([...tables, ...twins]) };
}

/** From just before or after a later commit, nothing more is committed or cleaned up. */
function killAt(moment: number) {
  const { create } = LocalStorage.prototype;
  let moments = 0;
  const pass = () => {
    if (moments++ >= moment) throw new Error('killed');
  };
  vi.spyOn(LocalStorage.prototype, 'remove').mockResolvedValue(undefined);
  vi.spyOn(LocalStorage.prototype, 'create').mockImplementation(async function (
    this: LocalStorage,
    ...args
  ) {
    pass();
    const created = await create.apply(this, args);
    pass();
    return created;
  });
}

afterEach(() => void vi.restoreAllMocks());

function history(seed: number) {
  const random = seededRandom(seed);
  const below = (limit: number) => Math.floor(random() * limit);
  const pick = <T>(values: readonly T[]) => values[below(values.length)]!;
  const lake = scratchLakehouse(project(1));
  let files = 0;

  function deliver(index: number) {
    const orNull = (value: string | number) => (below(10) === 0 ? '' : value);
    const row = () =>
      [
        orNull(below(12)),
        orNull(`2024-01-0${1 + below(5)}`),
        pick(['a', 'b', 'c']),
        below(10),
      ].join();
    // The first row has every value, so that the columns' types never change.
    const rows = [
      `${below(12)},2024-01-01,a,${below(10)}`,
      ...Array.from({ length: below(7) }, row),
    ];
    writeFiles(lake.path('in'), { [`${index}.csv`]: `id,day,shop,n\n${rows.join('\n')}\n` });
  }
  async function buildAll() {
    const built = [];
    for (const name of BUILT) built.push(await lake.build(name));
    return built;
  }
  async function onTable(work: (session: Session, table: DeltaTable) => Promise<unknown>) {
    using session = await lake.lakehouse.session();
    await work(session, lake.lakehouse.table(pick(BUILT)));
  }
  const addShop = (shop: string) =>
    lake.put('bronze.shops', `SELECT '${shop}' AS shop, ${below(9)} AS size`, { mode: 'append' });

  const events = {
    load: () => deliver(files++),
    replace: () => deliver(below(files)),
    edit: () => lake.declare(project(below(3))),
    lookup: () => addShop(pick(['a', 'b', 'c'])),
    compact: () => onTable(compactWithSideTables),
    vacuum: () =>
      onTable((session, table) => vacuumWithSideTables(session, table, { retainHours: 0 })),
    restore: () =>
      onTable(async (session, table) => {
        const version = below((await table.snapshot(session)).version + 1);
        await restoreWithSideTables(session, table, version).catch((error) => {
          if (!error.message.includes('vacuumed')) throw error;
        });
      }),
    async kill() {
      deliver(files++);
      killAt(below(18));
      await buildAll().catch((error) => expect(error.message).toContain('killed'));
      vi.restoreAllMocks();
    },
  };
  const kinds = [...Object.keys(events), 'load', 'load', 'load', 'kill'] as (keyof typeof events)[];
  return {
    lake,
    buildAll,
    start: () => (events.load(), addShop('a')),
    async next() {
      const happened = Array.from({ length: 1 + below(2) }, () => pick(kinds));
      for (const kind of happened) await events[kind]();
      return happened.join('+');
    },
  };
}

describeWith([PYTHON], 'random histories', () => {
  test.each(SEEDS)('leave every table as a full build would, with seed %i', async (seed) => {
    const { lake, start, next, buildAll } = history(seed);
    const exports = scratchFolder();
    const seen: { table: string; version: number; to: string; rows: string[] }[] = [];
    const modes = new Set<string | null>();
    const told: string[] = [];

    // A later vacuum would take these versions' files, so delta-rs reads copies of the tables.
    await start();
    await buildAll();
    for (let step = 0; step < STEPS; step++) {
      told.push(await next());
      for (const { name, mode, version } of (await buildAll()).slice(1)) {
        await expectSameAsFullBuild(lake, name, `after ${told.join(', ')}`);
        modes.add(mode);
        if (mode === null) continue;
        const table = path.join(exports, `${name}-${step}`);
        cpSync(lake.lakehouse.table(name).folder, table, { recursive: true });
        const rows = await sortedRows(lake, twinOf(name));
        seen.push({ table, version, to: `${table}.parquet`, rows });
      }
    }
    expect([...modes]).toEqual(expect.arrayContaining(['append', 'merge']));

    await askPeer(
      'delta_rs.py',
      seen.map(({ table, version, to }) => ({
        do: 'export',
        engine: 'datafusion',
        table,
        version,
        to,
      })),
    );
    using session = await lake.lakehouse.session();
    for (const { to, rows } of seen) {
      const read = await session.rows<{ row: string }>(
        `SELECT t::VARCHAR AS row FROM read_parquet(${quoteText(to)}) AS t`,
      );
      expect(read.map(({ row }) => row).sort(), to).toEqual(rows);
    }
  });
});
