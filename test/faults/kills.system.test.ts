import { once } from 'node:events';
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { installedPath } from '../../src/core/installation.ts';
import { seededRandom } from '../../src/core/random.ts';
import { launchEngine } from '../../src/extension/engine/launch.ts';
import { CALL } from '../../src/protocol/requests.ts';
import { scratchProject } from '../support/engine.ts';
import { scratchFolder } from '../support/folders.ts';
import { BANK, loansFile } from './bank.ts';
import { copyOf, litterIn, stateOf } from './support.ts';

/** The first round starts from nothing, and the second has a version in Production to lose. */
const ROUNDS = [
  { round: 1, kills: 10 },
  { round: 2, kills: 15 },
];
const jobsOf = (version: number) => [
  { method: 'tables/build', params: {}, again: { force: true } },
  { method: 'models/train', params: { model: 'risk' } },
  { method: 'models/promote', params: { model: 'risk', version } },
  { method: 'models/score', params: { model: 'risk' } },
];

/** UTF-16 is rewritten in a temporary folder before it is loaded. */
const wideFile = (month: number) =>
  Buffer.from(`\uFEFF${loansFile(month).toString('latin1')}`, 'utf16le');

const project = scratchProject(BANK);
const compiled = scratchFolder();
const temporary = scratchFolder();
const moments: string[] = [];
const leftBehind: string[] = [];

beforeAll(() => {
  for (const name of ['TMPDIR', 'TEMP']) vi.stubEnv(name, temporary);
});
afterAll(() => {
  vi.unstubAllEnvs();
  mkdirSync(installedPath('test-results'), { recursive: true });
  writeFileSync(installedPath('test-results', 'kills.txt'), `${moments.join('\n')}\n`);
});

/** Asks a new engine, which dies at the fuse's step or else the instant that it has answered. */
async function killedEngine(folder: string, { method, params }, fuse: object) {
  const variables = {
    FUSE: JSON.stringify(fuse),
    NODE_OPTIONS: `--import ${new URL('fuse.js', import.meta.url)}`,
    NODE_COMPILE_CACHE: compiled,
  };
  let log = '';
  const { child, connection } = await launchEngine(
    installedPath('dist', 'engine.js'),
    [{ name: 'Node', executable: process.execPath, variables }],
    (text) => (log += `${text}\n`),
  );
  child.on('exit', () => connection.dispose());
  // Every process that the engine starts shares its output, which closes only once all have ended.
  const allEnded = once(child.stderr, 'close');
  const reply: any = await connection
    .sendRequest(CALL, { id: 1, folder, method, params })
    .catch(() => undefined);
  child.kill('SIGKILL');
  await allEnded;
  expect(reply?.problem, log).toBeUndefined();
  return { answered: reply !== undefined, ...JSON.parse(/^fuse (.*)/m.exec(log)?.[1] ?? '{}') };
}

/** Gives half of the moments to files and a quarter to SQLite, each spread over the whole job. */
function fusesFor(steps: Record<string, number>, count: number, seed: number) {
  const random = seededRandom(seed);
  const file = Math.min(steps.file, Math.floor(count / 2));
  const sqlite = Math.min(steps.sqlite, Math.ceil((count - file) / 2));
  return Object.entries({ file, sqlite, duckdb: count - file - sqlite }).flatMap(([kind, length]) =>
    Array.from({ length }, (_, index) => {
      const [from, to] = [index, index + 1].map((it) => Math.floor((steps[kind] * it) / length));
      return { kind, step: from + Math.floor((to - from) * random()), withJob: random() < 0.75 };
    }),
  );
}

const cases = ROUNDS.flatMap((each) => jobsOf(each.round).map((job) => ({ ...each, ...job })));

test.for(cases)('$method survives $kills kills in round $round', async (job) => {
  const { round, kills, method, params, again = params } = job;
  if (method === 'tables/build' && round > 1) project.write({ 'data/2.csv': loansFile(2) });
  const start = copyOf(project.folder);
  const before = await stateOf(start);
  const runsBefore = await start.ask('runs/search');

  // What was acknowledged is there, though the engine was killed at once.
  const { answered, steps } = await killedEngine(project.folder, job, {});
  const after = await stateOf(project);
  expect(answered).toBe(true);
  expect(after).not.toEqual(before);

  async function killAt(fuse) {
    const copy = copyOf(start.folder);
    const { where } = await killedEngine(copy.folder, job, fuse);
    const moment =
      `${method} ${round}, ${fuse.withJob ? 'engine and job' : 'engine'}, ` +
      `${fuse.kind} step ${fuse.step + 1} of ${steps[fuse.kind]}: ${where}`;
    moments.push(moment);
    expect(where, moment).toBeDefined();

    leftBehind.push(...litterIn(temporary), ...litterIn(copy.folder));

    const found = await stateOf(copy);
    for (const name of Object.keys(after.tables)) {
      expect([before.tables[name], after.tables[name]], moment).toContain(found.tables[name]);
    }
    expect([before.registry, after.registry], moment).toContainEqual(found.registry);
    const runs = await copy.ask('runs/search');
    expect(runs, moment).toEqual(expect.arrayContaining(runsBefore));
    expect(
      runs.map(({ status }) => status),
      moment,
    ).not.toContain('RUNNING');

    // Training again would rightly add another version.
    if (method !== 'models/train' || !isDeepStrictEqual(found, after))
      await copy.ask(method, params);
    expect(await stateOf(copy), moment).toEqual(after);
    // The draft of a commit that did land goes with the table's next write.
    if (litterIn(copy.folder).length > 0) await copy.ask(method, again);
    expect(litterIn(copy.folder), moment).toEqual([]);
    const left = readdirSync(temporary).filter((name) => name.startsWith('medallion'));
    expect(left, moment).toEqual([]);
  }
  for (const fuse of fusesFor(steps, kills, cases.indexOf(job))) await killAt(fuse);
});

test('all of the hundred moments fell inside a job, and some left things to clear away', () => {
  expect(moments.filter((moment) => /: (before|during|after) /.test(moment))).toHaveLength(100);
  for (const kind of ['draft', 'owner']) expect(leftBehind.join()).toContain(`medallion-${kind}-`);
});

test("a killed load's temporary folder goes with the next command", async () => {
  const loading = scratchProject({ ...BANK, 'data/1.csv': wideFile(1) });
  const loads = () => readdirSync(temporary).filter((name) => name.startsWith('medallion-load-'));
  await killedEngine(loading.folder, cases[0], { kind: 'file', step: 0, withJob: true });
  expect(loads()).toHaveLength(1);
  await loading.sql('SELECT 1');
  expect(loads()).toEqual([]);
});
