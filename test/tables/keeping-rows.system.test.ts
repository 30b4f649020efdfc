import { renameSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../src/core/random.ts';
import { medallion } from '../support/cli.ts';
import { landingProject } from './landing-project.ts';

const JANUARY = 'id,v\n1,10\n2,20.5\n';
const FEBRUARY = 'id,v\n3,30\n';
const KEEPS = 'The table keeps the rows of landing/jan.csv, which is no longer there.';
const RULES = { key: ['id'], expect: [{ check: 'id > 0', on_fail: 'drop' }] };

/** January's file has been loaded and archived, and February's has arrived. */
async function secondMonth(settings = {}) {
  const project = landingProject({ 'jan.csv': JANUARY }, settings);
  await project.build();
  project.archive('jan.csv');
  project.land({ 'feb.csv': FEBRUARY });
  return project;
}

describe.each([
  ['a plain table', {}],
  ['a table with rules', RULES],
])('the archived rows of %s', (_, rules) => {
  test('stay through every change of its declaration', async () => {
    const project = await secondMonth(rules);
    const changes = [
      { source: 'landing/*.{csv,xlsx}' },
      { options: { bad_rows: 'skip' } },
      { options: { types: { v: 'DECIMAL(9,2)' } } },
      { key: ['id', 'v'] },
      { expect: [{ check: 'v > 0' }] },
      { partition_by: ['id'] },
      { key: undefined, expect: undefined },
    ];
    for (const change of changes) {
      project.change({ ...rules, ...change });
      for (const force of [false, true]) {
        expect((await project.build({ force })).join(), JSON.stringify(change)).toContain(KEEPS);
        expect(await project.values('v::DOUBLE')).toEqual([10, 20.5, 30]);
      }
    }
  });

  test('stop a type that would round them, and a query that would replace them', async () => {
    const project = await secondMonth(rules);
    project.change({ ...rules, options: { types: { v: 'INTEGER' } } });
    await expect(project.build()).rejects.toThrow(
      /1 row from landing\/jan.csv cannot be loaded again, and 20.5 in "v" does not fit INTEGER/,
    );
    project.declare({ sql: 'SELECT 7 AS id, 7 AS v' });
    await expect(project.build()).rejects.toThrow(/holds 2 rows from landing\/jan.csv/);
    expect(await project.values('v')).toEqual([10, 20.5]);

    await project.build({ tables: ['bronze.t'], discard_missing: true });
    expect(await project.values('v')).toEqual([7]);
  });

  test('go with --discard-missing, once', async () => {
    const project = await secondMonth(rules);
    const { code, stderr } = await medallion(
      project.folder,
      'build',
      'bronze.t',
      '--discard-missing',
    );
    expect([code, stderr]).toEqual([0, expect.stringContaining('dropped the rows of landing/jan')]);
    expect(await project.values('id')).toEqual([3]);
    expect(await project.build()).toEqual([]);
  });

  test('go with mirror, which alone reloads nothing', async () => {
    const project = landingProject({ 'part-aaaa.csv': 'id,v\n1,10\n2,20\n' }, rules);
    await project.build();
    project.change({ ...rules, options: { mirror: true } });
    expect((await project.ask('tables/build')).tables[0].skipped).toBe(true);

    project.archive('part-aaaa.csv');
    project.land({ 'part-bbbb.csv': 'id,v\n1,11\n2,20\n3,30\n' });
    expect(await project.build()).toEqual([]);
    expect(await project.values('v')).toEqual([11, 20, 30]);

    project.archive('part-bbbb.csv');
    expect(await project.build()).toEqual([expect.stringContaining('dropped the rows')]);
    expect(await project.values('v')).toEqual([]);
    project.land({ 'part-cccc.csv': 'id,w\n4,40\n' });
    await project.build();
    expect(await project.sql('FROM bronze.t')).toEqual([
      { id: 4, w: 40, _file: 'landing/part-cccc.csv' },
    ]);
  });

  test('are not left behind when the table is renamed by hand', async () => {
    const project = await secondMonth(rules);
    project.replace('medallion.yaml', 'bronze.t', 'bronze.u');
    await expect(project.build()).rejects.toThrow(/"medallion rename bronze.t bronze.u"/);
    await project.ask('tables/rename', { from: 'bronze.t', to: 'bronze.u' });
    await project.build();
    expect(await project.values('id', 'bronze.u')).toEqual([1, 2, 3]);
  });
});

test('the option that an error advises keeps the archived rows', async () => {
  const project = await secondMonth();
  project.land({ 'feb.csv': 'id,v\n3,30\n4,40,400\n5,50\n' });
  await expect(project.build()).rejects.toThrow('bad_rows: skip');
  project.change({ options: { bad_rows: 'skip' } });
  await project.build();
  expect(await project.values('id')).toEqual([1, 2, 3, 5]);
});

test('a file that comes back is read with the options of today', async () => {
  const project = await secondMonth();
  project.change({ options: { nulls: ['10'] } });
  await project.build();
  expect(await project.values('v')).toEqual([10, 20.5, 30]);
  project.land({ 'jan.csv': JANUARY });
  await project.build();
  expect(await project.values('v')).toEqual([null, 20.5, 30]);
});

test('a new source neither doubles files that moved nor keeps those that it leaves out', async () => {
  const project = landingProject({ 'jan.csv': JANUARY, 'feb.csv': FEBRUARY });
  await project.build();
  renameSync(path.join(project.folder, 'landing'), path.join(project.folder, 'in'));
  project.change({ source: 'in/*.csv' });
  expect(await project.build()).toEqual([]);
  expect(await project.values('_file')).toEqual(['in/jan.csv', 'in/jan.csv', 'in/feb.csv']);

  project.change({ source: 'in/feb.csv' });
  await project.build();
  expect(await project.values('id')).toEqual([3]);
  project.change({ source: 'typo/*.csv', options: { mirror: true } });
  await expect(project.build()).rejects.toThrow('No file matches');
});

describe('a new file', () => {
  test('is named if it lacks or adds a column', async () => {
    const project = landingProject({ 'd1.csv': 'id,qty\n1,5\n' });
    expect(await project.build()).toEqual([]);
    const days = [
      ['QTY,id\n6,2\n', undefined],
      ['id,qty,extra\n3,7,x\n', /d3.csv adds the column "extra"/],
      ['id\n4\n', /d4.csv lacks the columns "qty", "extra"/],
      ['id,qty\n5,8\n', undefined],
      ['id,Quantity\n6,9\n', /d6.csv lacks the column "qty" and adds the column "Quantity"/],
    ] as const;
    for (const [index, [text, warning]] of days.entries()) {
      project.land({ [`d${index + 2}.csv`]: text });
      expect(await project.build()).toEqual(warning ? [expect.stringMatching(warning)] : []);
    }
    expect(await project.build({ force: true })).toEqual([]);
  });

  test('is named if it repeats another, unless both are only a header', async () => {
    const project = landingProject({ 'd1.csv': JANUARY, 'd2.csv': 'id,v\n' });
    await project.build();
    project.land({ 'd1 (1).csv': JANUARY, 'd3.csv': 'id,v\n' });
    expect(await project.build()).toEqual([
      'landing/d3.csv has a header and no rows.',
      'landing/d1 (1).csv is the same as landing/d1.csv, so the table has those rows twice.',
    ]);
  });

  test('repeats none that is in another partition folder', async () => {
    const files = { 'year=2024/a.csv': JANUARY, 'year=2025/a.csv': JANUARY };
    expect(await landingProject(files, { source: 'landing/**/*.csv' }).build()).toEqual([]);
  });

  test.each([
    ['reads earlier files again', false, 2644],
    ['says so where they are gone', true, 2.644],
  ])('that settles the thousands mark %s', async (_, isArchived, first) => {
    const project = landingProject({ 'd1.csv': 'id,pop\n1,2.644\n2,870\n' });
    await project.build();
    if (isArchived) project.archive('d1.csv');
    project.land({ 'd2.csv': 'id,pop\n3,2.617.175\n4,1.200\n' });
    expect((await project.build()).join().includes('in another way')).toBe(isArchived);
    expect(await project.values('pop')).toEqual([first, 870, 2617175, 1200]);
  });
});

describe('the same files give the same table in any order of arrival', () => {
  const VALUES = [
    ['1', '22'],
    ['2.644', '870'],
    ['2.617.175', '1.200'],
    ['1.50', '3.25'],
    ['"1,5"', '"2,25"'],
    ['007', '12'],
    ['NA', ''],
    ['ten', '1.50'],
    ['true', 'false'],
    ['2024-01-02', '2024-03-04'],
    ['2024-01-02 10:00:00', '2024-03-04 00:00:00'],
    ['13/02/2024', '01/02/2024'],
    ['9007199254740993', '5'],
  ];

  test.each(Array.from({ length: Number(process.env.SEEDS ?? 25) }, (_, seed) => seed))(
    'seed %i',
    async (seed) => {
      const random = seededRandom(seed);
      const shuffled = <T>(items: T[]) =>
        items
          .map((item) => ({ item, rank: random() }))
          .sort((a, b) => a.rank - b.rank)
          .map(({ item }) => item);
      // Few kinds to a column, or nearly every column would end as text.
      const kinds = new Map(['a', 'b', 'c'].map((name) => [name, shuffled(VALUES).slice(0, 2)]));
      const files = [0, 1, 2, 3].map((file) => {
        const names = shuffled([...kinds.keys()]).slice(0, 1 + Math.floor(3 * random()));
        const columns = names.map((name) => shuffled(kinds.get(name)!)[0]!);
        const header = names.map((name) => (random() < 0.2 ? name.toUpperCase() : name));
        const rows = [0, 1].map((row) => [2 * file + row, ...columns.map((it) => it[row])]);
        return [`${file}.csv`, [['id', ...header], ...rows].join('\n')] as const;
      });
      const contents = async (project: ReturnType<typeof landingProject>) => ({
        columns: (await project.ask('tables/describe', { table: 'bronze.t' })).columns,
        rows: await project.sql('FROM bronze.t ORDER BY id'),
      });

      const atOnce = landingProject(Object.fromEntries(files));
      await atOnce.build();
      const oneByOne = landingProject({});
      for (const [name, text] of shuffled(files)) {
        oneByOne.land({ [name]: text });
        // A file may leave a question open until a later one answers it.
        await oneByOne.build().catch((error) => expect(error.reason).toBe('data'));
      }
      expect(await contents(oneByOne), JSON.stringify(files)).toEqual(await contents(atOnce));
    },
  );
});
