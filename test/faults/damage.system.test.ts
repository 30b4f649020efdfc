import { readFileSync, rmSync, statSync, truncateSync, utimesSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { seededRandom } from '../../src/core/random.ts';
import { scratchProject } from '../support/engine.ts';
import { BANK, loansFile } from './bank.ts';
import { copyOf, filesOf, problemOf, stateOf, type Scratch } from './support.ts';

const whole = scratchProject({ ...BANK, 'data/2.csv': loansFile(2) });
beforeAll(() => whole.ask('pipeline/run'));

const random = seededRandom(11);
const anyOf = <T>(items: T[]) => items[Math.floor(random() * items.length)];

function changed(bytes: Buffer, at: number) {
  const copy = Buffer.from(bytes);
  copy[at] ^= 1;
  return copy;
}

/** A changed digit leaves JSON valid, and a cut at a line's end leaves a commit so. */
function damagesOf(bytes: Buffer) {
  const places = [...bytes.keys()];
  // What comes first says that there is a checksum, or which format follows.
  const digits = places.filter((at) => at > 40 && bytes[at] >= 0x32 && bytes[at] <= 0x39);
  return [
    changed(bytes, anyOf(digits)),
    changed(bytes, anyOf(places.slice(40))),
    bytes.subarray(0, bytes.lastIndexOf('\n', -2) + 1),
    bytes.subarray(0, bytes.length / 2),
    Buffer.alloc(bytes.length),
  ];
}

const ask =
  (method: string, more = {}) =>
  (project: Scratch) =>
    project.ask(method, { model: 'risk', ...more });
const exporting = (project: Scratch) =>
  ask('models/export', { format: 'mlflow', folder: path.join(project.folder, 'out') })(project);
const counting = (project: Scratch) => project.sql('SELECT count(*) FROM silver.loans');
const [scoring, drifting, validating] = ['score', 'drift', 'validate'].map((job) =>
  ask(`models/${job}`),
);

const FILES = [
  {
    file: '.medallion/**/model.json',
    fix: 'train the model again',
    uses: [scoring, validating, exporting],
  },
  { file: '.medallion/**/bands.json', fix: 'Delete it', uses: [scoring] },
  { file: '.medallion/**/baseline.json', fix: 'Delete that folder', uses: [drifting] },
  { file: '.medallion/**/0.tally', fix: 'Delete that folder', uses: [drifting] },
  { file: '.medallion/**/drift.json', fix: 'Check drift again', uses: [ask('drift/latest')] },
  {
    file: 'lakehouse/silver/loans/_delta_log/*.json',
    fix: 'build it again',
    uses: [counting, ask('tables/build')],
  },
  { file: 'lakehouse/silver/loans/*.parquet', fix: 'build it again', uses: [counting, scoring] },
];

test.for(FILES)('damage to $file is told, with its fix', async ({ file, fix, uses }) => {
  const project = copyOf(whole.folder);
  const [victim] = filesOf(project, file);
  for (const damaged of damagesOf(readFileSync(victim))) {
    writeFileSync(victim, damaged);
    for (const use of uses) {
      const { reason, message } = await problemOf(use(project));
      expect([reason, message]).toEqual(['data', expect.stringMatching(`is damaged.* ${fix}`)]);
    }
  }
});

test('each fix works', async () => {
  const project = copyOf(whole.folder);
  for (const { file } of FILES.slice(1)) writeFileSync(filesOf(project, file)[0], 'damaged');
  for (const gone of [
    '.medallion/**/bands.json',
    '.medallion/**/model-baseline',
    'lakehouse/silver/loans',
  ]) {
    rmSync(filesOf(project, gone)[0], { recursive: true });
  }
  await project.ask('tables/build');
  await drifting(project);
  await scoring(project);
  expect(await stateOf(project)).toEqual(await stateOf(whole));
  expect(await project.ask('pipeline/run')).toMatchObject({ passed: true });
});

test('line endings that git changed are no damage', async () => {
  const project = copyOf(whole.folder);
  for (const file of filesOf(project, '{lakehouse,.medallion}/**/*.json')) {
    writeFileSync(file, readFileSync(file, 'utf8').replaceAll('\n', '\r\n'));
  }
  expect(await stateOf(project)).toEqual(await stateOf(whole));
});

test("Doctor finds a byte that decayed with no change to its file's time", async () => {
  const project = scratchProject(BANK);
  await project.ask('tables/build');
  const [victim] = filesOf(project, 'lakehouse/silver/loans/*.parquet');
  const { atime, mtimeMs } = statSync(victim);
  writeFileSync(victim, changed(readFileSync(victim), 100));
  utimesSync(victim, atime, (Math.floor(mtimeMs) + 0.5) / 1000);
  expect(JSON.stringify(await project.ask('doctor/examine'))).toContain('is not as it was written');
});

const PAGE_BYTES = 4096;

test.for([
  ['emptied', (file) => truncateSync(file, 0)],
  ['cut short', (file) => truncateSync(file, 5 * PAGE_BYTES)],
  ['overwritten', (file) => writeFileSync(file, 'not a database'.repeat(99))],
  [
    'spoiled past its schema',
    (file) => writeFileSync(file, readFileSync(file).fill(7, 2 * PAGE_BYTES)),
  ],
])('a database that was %s is told, and tables still open', async ([, damage]) => {
  const project = copyOf(whole.folder);
  const [database] = filesOf(project, '.medallion/medallion.db');
  damage(database);
  for (const method of ['runs/search', 'models/list', 'models/train']) {
    expect(await problemOf(ask(method)(project))).toMatchObject({
      reason: 'data',
      message: expect.stringMatching(/medallion\.db is damaged\. .* move it aside/),
    });
  }
  expect(await counting(project)).toEqual(await counting(whole));
  rmSync(database);
  expect(await project.ask('pipeline/run')).toMatchObject({ models: [{ production: 1 }] });
});

test('a database with any one page lost gives the right answer or none', async () => {
  const project = copyOf(whole.folder);
  const [database] = filesOf(project, '.medallion/medallion.db');
  const bytes = readFileSync(database);
  const answers = async () => [await project.ask('runs/search'), await project.ask('models/list')];
  const right = await answers();
  let refusals = 0;
  for (let start = 0; start < bytes.length; start += PAGE_BYTES) {
    writeFileSync(database, Buffer.from(bytes).fill(0, start, start + PAGE_BYTES));
    await answers().then(
      (given) => expect(given).toEqual(right),
      ({ message }) => expect(message, `refusal ${refusals++}`).toContain('is damaged'),
    );
  }
  expect(refusals).toBeGreaterThan(5);
});
