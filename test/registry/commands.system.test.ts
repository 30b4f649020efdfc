import { readdirSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { medallion, medallionJson } from '../support/cli.ts';
import { scratchProject } from '../support/engine.ts';
import { LOANS } from '../support/loans.ts';

async function withTwoVersions() {
  const project = scratchProject(LOANS);
  await project.ask('models/train', { model: 'amount' });
  await project.ask('models/promote', { model: 'amount' });
  await project.ask('models/train', { model: 'amount' });
  return project;
}

test('aliases, descriptions, tags and promotions are all in the history', async () => {
  const { folder, ask } = await withTwoVersions();
  await medallionJson(folder, 'alias', 'amount', 'challenger', '--version', '2');
  await medallionJson(folder, 'describe', 'amount', 'Valor do empréstimo');
  expect(
    await medallionJson(folder, 'tag', 'amount', 'team', 'risk', '--version', '2'),
  ).toMatchObject({
    description: 'Valor do empréstimo',
    versions: [{ tags: {} }, { aliases: ['challenger'], tags: { team: 'risk' } }],
  });
  const forced = ['--param', 'least_r2=2', 'promote', 'amount', '--force', '--reason', 'audit'];
  expect((await medallion(folder, ...forced)).stdout).toMatch(
    /version 2 +version 1 \(Production\)/,
  );
  expect((await medallion(folder, 'history', 'amount')).stdout).toMatch(
    /2 +force +replaced version 1, "audit"\n +PASS .*\n +FAIL r2 >= 2 .*\n.* unalias +challenger/,
  );

  const edit = (change) => ask('models/edit', { model: 'amount', ...change });
  await expect(edit({ stage: 'production', version: 1 })).rejects.toThrow('through its gates');
  await expect(edit({ alias: 'champion', version: 9 })).rejects.toThrow('no version 9');
  await expect(edit({ alias: 'champion', version: null })).rejects.toThrow('No version');
  await edit({ stage: 'staging', version: 1, reason: 'again' });
  expect((await ask('models/history', { model: 'amount' })).at(-1)).toMatchObject({
    action: 'stage',
    detail: 'Staging',
    reason: 'again',
  });
});

test('a model that the project does not declare moves with no gates', async () => {
  const { ask, write } = await withTwoVersions();
  write({ 'medallion.yaml': 'name: loans\ntables: {}\n' });
  expect(await ask('models/promote', { model: 'amount' })).toMatchObject({
    promoted: true,
    archived: 1,
    checks: [{ status: 'NOT_APPLICABLE' }],
  });
  expect(await ask('models/rollback', { model: 'amount' })).toMatchObject({ version: 1 });
  await expect(ask('models/promote', { model: 'amout' })).rejects.toThrow('Did you mean "amount"');
});

test('an export replaces an earlier one, and no other files', async () => {
  const { folder, ask } = await withTwoVersions();
  expect(await medallionJson(folder, 'export', 'amount', '--out', 'out')).toMatchObject({
    version: 1,
  });
  expect(readdirSync(path.join(folder, 'out'))).toContain('MLmodel');
  const to = (name, more = {}) =>
    ask('models/export', {
      model: 'amount',
      format: 'mlflow',
      folder: path.join(folder, name),
      ...more,
    });
  expect(await to('out', { stage: 'Staging' })).toMatchObject({ version: 2 });
  await expect(to('data')).rejects.toThrow('holds other files');
  await expect(to('medallion.yaml')).rejects.toThrow('not a folder');
  await expect(to('trees', { format: 'lightgbm' })).rejects.toThrow('no LightGBM form');
});
