import { expect, test } from 'vitest';
import { toProblem } from '../../src/core/errors.ts';
import { silentTask } from '../../src/core/task.ts';
import { inTurn } from '../../src/core/turns.ts';
import { medallion } from '../support/cli.ts';
import { watchingEngine } from '../support/engine-process.ts';
import { scratchProject } from '../support/engine.ts';
import { BANK, loansFile } from './bank.ts';
import { litterIn, problemOf, stateOf } from './support.ts';

/** Each of the returned racers gives its result, or else `{ error }`. */
function twoWindowsAndATerminal(folder: string) {
  const engines = [watchingEngine(folder).engine, watchingEngine(folder).engine];
  return (method, params, args: string[], ofSecond = params): Promise<any[]> =>
    Promise.all([
      ...engines.map((engine, index) =>
        engine
          .call(folder, method, index ? ofSecond : params)
          .catch((error) => ({ error: toProblem(error) })),
      ),
      medallion(folder, '--json', ...args).then(({ stdout }) => JSON.parse(stdout)),
    ]);
}

const errorsOf = (answers) => answers.flatMap(({ error }) => error ?? []);

test('two windows and a terminal race through build, train, promote and score', async () => {
  const project = scratchProject(BANK);
  const race = twoWindowsAndATerminal(project.folder);
  const model = 'risk';

  const builds = await race('tables/build', {}, ['build']);
  expect(errorsOf(builds)).toEqual([]);
  const written = builds.flatMap(({ tables }) => tables.filter(({ skipped }) => !skipped));
  expect(written.map(({ name }) => name).sort()).toEqual(['bronze.loans', 'silver.loans']);

  const trainings = await race('models/train', { model }, ['train', model]);
  expect(trainings.map(({ version, error }) => error ?? version).sort()).toEqual([1, 2, 3]);

  // Gates that were judged against another Production version do not count.
  const promotions = await race(
    'models/promote',
    { model, version: 1 },
    ['promote', model, '--version', '3'],
    { model, version: 2 },
  );
  for (const { reason } of errorsOf(promotions)) expect(reason).toBe('conflict');
  const promoted = promotions
    .filter((it) => it.promoted)
    .map(({ version }) => `promote ${version}`);
  const { versions, history } = (await stateOf(project)).registry;
  expect(history.filter((it) => it.startsWith('promote')).sort()).toEqual(promoted.sort());
  expect(versions.filter(({ stage }) => stage === 'Production')).toHaveLength(1);

  const scorings = await race('models/score', { model }, ['score', model]);
  expect(scorings.map(({ version, error }) => error ?? version).sort()).toEqual([0, 1, 2]);
  expect(await project.sql('SELECT id FROM gold.scores ORDER BY id')).toEqual(
    await project.sql('SELECT id FROM silver.loans ORDER BY id'),
  );
  expect(litterIn(project.folder)).toEqual([]);
});

test('three whole runs at once do the work of one', async () => {
  const [project, alone] = [scratchProject(BANK), scratchProject(BANK)];
  const race = twoWindowsAndATerminal(project.folder);
  for (const month of [1, 2]) {
    for (const each of [project, alone]) each.write({ [`data/${month}.csv`]: loansFile(month) });
    expect(errorsOf(await race('pipeline/run', {}, ['run']))).toEqual([]);
    await alone.ask('pipeline/run');
    expect(await stateOf(project)).toEqual(await stateOf(alone));
  }
  expect(await project.ask('runs/search')).toHaveLength((await alone.ask('runs/search')).length);
});

test('a job that waits for its turn says so, and can be cancelled', async () => {
  const { folder } = scratchProject(BANK);
  const { engine } = watchingEngine(folder);
  await inTurn(folder, 'bronze.loans', silentTask(), async () => {
    const cancellation = new AbortController();
    const progress = ({ message }) => {
      if (message === 'Waiting for another job to finish bronze.loans') cancellation.abort();
    };
    const task = { ...silentTask(cancellation.signal), progress };
    const { reason } = await problemOf(engine.call(folder, 'tables/build', {}, task));
    expect(reason).toBe('cancelled');
  });
});
