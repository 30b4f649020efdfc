import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { medallion, medallionJson } from '../support/cli.ts';
import { scratchFolder, writeFiles } from '../support/folders.ts';
import { LOANS, loansCsv } from '../support/loans.ts';

describe('a project, step by step', () => {
  const folder = scratchFolder({ ...LOANS, 'data/3.csv': loansCsv(3, { shift: 15 }) });
  const json = (...args) => medallionJson(folder, ...args);
  const strict = ['--param', 'least_r2=0.9999'];
  let training;

  beforeAll(async () => {
    await json('build');
    training = await json('train', 'amount');
  });

  test('tables, history and profile', async () => {
    expect(await json('tables')).toMatchObject([
      { name: 'bronze.loans', version: 0, rows: 1200 },
      {
        name: 'silver.loans',
        columns: expect.arrayContaining([{ name: 'city', type: 'VARCHAR' }]),
      },
      { name: 'gold.errors', version: null },
    ]);
    expect(await json('history', 'silver.loans')).toMatchObject([{ version: 0, rows_added: 1200 }]);
    expect((await medallion(folder, 'profile', 'silver.loans')).stdout).toMatch(
      /^city +VARCHAR +0 +3 /m,
    );
  });

  test('sql keeps exact values as text', async () => {
    const query = `-- exact
      SELECT 9007199254740993 AS big, 1.10::DECIMAL(4,2) AS d, 'NaN'::DOUBLE AS nan, DATE '2016-01-02' AS day`;
    expect(await json('sql', query)).toEqual([
      { big: '9007199254740993', d: '1.10', nan: 'NaN', day: '2016-01-02' },
    ]);
    await json('sql', 'SELECT count(*) AS n FROM silver.loans', '--out', 'n.csv');
    expect(readFileSync(path.join(folder, 'n.csv'), 'utf8')).toMatch(/n\r?\n1200/);
  });

  test('data cannot drive the terminal', async () => {
    const { stdout } = await medallion(
      folder,
      'sql',
      "SELECT chr(27) || '[2J' || chr(155) AS text",
    );
    expect(stdout).toBe('text\n\\u001b[2J\\u009b\n');
  });

  test('train, runs, compare and explain', async () => {
    expect(training).toMatchObject({ version: 1, best: { learner: 'linear' } });
    const { run_id, metrics } = training.best;
    const found = await json(
      'runs',
      '--filter',
      `run_id = '${run_id}'`,
      '--order-by',
      'metrics.r2',
    );
    expect(found).toMatchObject([{ status: 'FINISHED', metrics, inputs: { 'silver.loans': 0 } }]);
    expect((await json('compare', run_id, training.parent_run_id)).runs).toHaveLength(2);
    expect((await json('explain', 'amount')).features[0].name).toBe('income');
  });

  test('a failed gate exits with 3, and forcing needs a reason', async () => {
    const validation = await medallion(folder, '--json', ...strict, 'validate', 'amount');
    expect([validation.code, JSON.parse(validation.stdout).passed]).toEqual([3, false]);
    expect((await medallion(folder, ...strict, 'promote', 'amount')).code).toBe(3);
    expect((await medallion(folder, ...strict, 'promote', 'amount', '--force')).code).toBe(2);
    expect((await json('models'))[0].versions).toMatchObject([{ stage: 'Staging', aliases: [] }]);

    await json(...strict, 'promote', 'amount', '--version', '1', '--force', '--reason', 'a test');
    expect((await json('models'))[0].versions[0].stage).toBe('Production');
  });

  test('RED drift exits with 3, except in a run', async () => {
    expect(await json('score', 'amount')).toMatchObject({ table: 'gold.scores', rows: 1200 });
    expect((await json('drift', 'amount', '--where', 'month = 2')).status).toBe('GREEN');
    expect(await medallion(folder, 'drift', 'amount')).toMatchObject({
      code: 3,
      stdout: expect.stringContaining('RED. Retrain'),
    });
    expect((await json('run')).drift[0].status).toBe('RED');
  });

  test('a failed expectation exits with 3', async () => {
    writeFiles(folder, { 'data/4.csv': loansCsv(4, { shift: -100 }) });
    expect(await medallion(folder, 'build')).toMatchObject({
      code: 3,
      stderr: expect.stringContaining('medallion.yaml:12:'),
    });
  });
});

describe('mistakes', () => {
  const folder = scratchFolder(LOANS);

  test.each([
    [['bild'], 2, 'Did you mean build?'],
    [[], 2, 'Name a command'],
    [['train', 'amont'], 2, 'Did you mean "amount"?'],
    [['--param', 'oops', 'build'], 2, 'NAME=VALUE'],
    [['-C', 'data', 'runs'], 2, 'There is no medallion.yaml'],
    [['init'], 2, 'already exists'],
    [['init', 'x', '--example', 'taxi'], 2, 'taxi-tips'],
    [['score', 'amount'], 1, 'medallion train amount'],
    [['sql', 'SELECT oops'], 1, 'oops'],
    [['history', 'silver.loan'], 1, 'Did you mean "silver.loans"?'],
  ])('%j exits with %i', async (args, code, message) => {
    const result = await medallion(folder, '--json', ...args);
    expect(result).toMatchObject({ code, stderr: expect.stringContaining(message) });
    expect(result.stderr).not.toMatch(/^\s+at /m);
    expect(JSON.parse(result.stdout).error.message).toContain(message);
    expect(readdirSync(folder).sort()).toEqual(['data', 'medallion.yaml', 'sql']);
  });

  test('a wrong key is one line, with its place', async () => {
    const broken = scratchFolder({ 'medallion.yaml': 'name: p\ntabels: {}\n' });
    expect(await medallion(broken, 'build')).toEqual({
      code: 2,
      stdout: '',
      stderr: 'medallion.yaml:2:1: error: Unknown key "tabels". Did you mean "tables"?\n',
    });
  });
});

test('an empty project runs', async () => {
  const folder = scratchFolder({ 'README.md': 'mine' });
  await medallionJson(folder, 'init');
  expect(await medallionJson(folder, 'run')).toMatchObject({ passed: true, tables: [] });
  expect(readFileSync(path.join(folder, 'README.md'), 'utf8')).toBe('mine');
});
