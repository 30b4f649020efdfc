import { cpSync, globSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { installedPath } from '../../src/core/installation.ts';
import { medallion } from '../support/cli.ts';
import { scratchProject } from '../support/engine.ts';
import { uniform as u } from '../training/workshop.ts';

const GATE = 'serious_findings == 0';
const ROWS = `SELECT ${u(1)} AS x, x + ${u(2)} > 1.2 AS late, if(late, 1 + ${u(3)}, 0) AS fee,
                     ['a', 'b', 'c'][1 + i % 3] AS tier FROM range(1000) AS numbers(i)`;

function settings(model: object): Record<string, string> {
  const base = {
    table: 'gold.rows',
    task: 'classification',
    target: 'late',
    learners: { linear: {} },
  };
  const project = {
    name: 'p',
    tables: { 'gold.rows': { sql: ROWS } },
    models: { m: { ...base, ...model } },
  };
  return { 'medallion.yaml': JSON.stringify(project, null, 1) };
}

const storedIn = (folder: string, name: string): string[] =>
  globSync(`.medallion/**/${name}`, { cwd: folder }).map((file) => path.join(folder, file));

describe('findings', () => {
  const leak = { kind: 'leakage', severity: 'serious', columns: ['fee'] };

  test('stop nothing by themselves, and stay with a version in Production', async () => {
    const project = scratchProject(settings({ promote: 'auto' }));
    for (const trained of [true, false]) {
      const { models } = await project.ask('pipeline/run');
      expect(models).toMatchObject([{ trained, production: 1, findings: [leak] }]);
    }
  });

  test('fail their gate until they are accepted, which retrains nothing', async () => {
    const project = scratchProject(settings({ gates: [GATE] }));
    const { findings, best, parent_run_id } = await project.ask('models/train', { model: 'm' });
    expect(await project.ask('models/promote', { model: 'm' })).toMatchObject({
      promoted: false,
      findings,
    });

    const accept = (columns?: string[]) => [
      { finding: 'leakage', columns, reason: 'Charged up front.' },
    ];
    for (const columns of [undefined, ['x']]) {
      project.write(settings({ gates: [GATE], accept: accept(columns) }));
      expect((await project.ask('pipeline/run')).passed).toBe(false);
    }
    project.write(settings({ gates: [GATE], accept: accept(['FEE']) }));
    const accepted = [{ ...leak, severity: 'note', accepted: 'Charged up front.' }];
    expect(await project.ask('pipeline/run')).toMatchObject({
      passed: true,
      models: [{ trained: false, findings: accepted }],
    });
    for (const run_id of [best.run_id, parent_run_id]) {
      expect(await project.ask('runs/findings', { run_id })).toMatchObject(accepted);
    }
    project.write({ 'medallion.yaml': 'name: [' });
    expect(await project.ask('runs/findings', { run_id: best.run_id })).toEqual(findings);
  });

  test.for([{}, { refit: true, calibrate: true }])(
    'are worked out again, and kept, for a version that has none: %j',
    async (more) => {
      const project = scratchProject(settings({ gates: [GATE], ...more }));
      const { findings, best } = await project.ask('models/train', { model: 'm' });
      rmSync(storedIn(project.folder, 'findings.json')[0]);
      expect(await project.ask('runs/findings', best)).toBeNull();

      // Today's settings must not clear a version that was trained on the leak.
      project.write(settings({ gates: [GATE], exclude: ['fee'] }));
      expect(await project.ask('models/validate', { model: 'm' })).toMatchObject({
        passed: false,
        findings,
      });
      expect(await project.ask('runs/findings', best)).toEqual(findings);
    },
  );

  test('that cannot be worked out fail their gate, and no other', async () => {
    const project = scratchProject(settings({ gates: ['auc > 0.6', GATE], exclude: ['fee'] }));
    await project.ask('models/train', { model: 'm' });
    for (const file of storedIn(project.folder, '{findings,settings}.json')) rmSync(file);
    const { checks } = await project.ask('models/validate', { model: 'm' });
    expect(checks.slice(1)).toMatchObject([
      { status: 'PASS' },
      {
        status: 'FAIL',
        detail: expect.stringMatching(/could not be checked.*Train the model again/),
      },
    ]);
  });

  test('are worked out for what release 0.1.0 stored', async () => {
    const project = scratchProject({});
    cpSync(installedPath('test', 'fixtures', '0.1.0', 'project'), project.folder, {
      recursive: true,
    });
    project.replace('medallion.yaml', 'auc >= 0.6', GATE);
    const { checks } = await project.ask('models/validate', { model: 'risk' });
    expect(checks.at(-1)).toMatchObject({ name: GATE, detail: '0 == 0' });
    expect(storedIn(project.folder, 'findings.json')).toHaveLength(1);
  });

  test('are printed once by each command, with the interval of the deciding metric', async () => {
    const { folder } = scratchProject(settings({ gates: [GATE] }));
    for (const command of [['train', 'm'], ['validate', 'm'], ['promote', 'm'], ['run']]) {
      const { stdout, stderr } = await medallion(folder, ...command);
      expect((stdout + stderr).match(/gives the target away/g)).toHaveLength(1);
      expect(stdout).toContain('SERIOUS leakage: fee');
      expect(stdout.trim().split('\n').at(-1)).toContain('has 1 serious finding');
      if (command[0] !== 'run')
        expect(stdout).toMatch(/auc is 1, with a 95% interval of \S+ to 1\./);
    }
  });

  test('have their gate in the starter project and in a proposed model', async () => {
    const starter = scratchProject({});
    await starter.ask('project/create', { params: {} });
    expect(readFileSync(path.join(starter.folder, 'medallion.yaml'), 'utf8')).toContain(GATE);

    const project = scratchProject(settings({}));
    await project.ask('tables/build');
    const edit = await project.ask('project/addModel', {
      text: 'name: p\n',
      table: 'gold.rows',
      target: 'late',
    });
    expect(JSON.stringify(edit)).toMatch(/gates:.*serious_findings == 0/);
  });
});

describe('check', () => {
  const regression = { task: 'regression', target: 'x' };

  test.for([
    ['acu > 0.7', {}, 'Did you mean "auc"?'],
    ['auc > 0.9 * baseline_acu', {}, 'Did you mean "baseline_auc"?'],
    ['serious_finding == 0', {}, 'Did you mean "serious_findings"?'],
    ['valid_rmse < 1', {}, 'not a metric of classification'],
    ['auc > production.train_auc', {}, 'The Production version has no "train_auc"'],
    ['auc > 0.7', regression, 'not a metric of regression'],
    ['cv_within_tolerance > 0.5', regression, 'Add "tolerance: 1"'],
  ] as const)('refuses the gate %s at its line', async ([gate, model, message]) => {
    const files = settings({ ...model, gates: [GATE, gate] });
    const line = files['medallion.yaml'].split('\n').findIndex((text) => text.includes(gate)) + 1;
    expect(await scratchProject(files).ask('project/check')).toMatchObject({
      message: expect.stringContaining(message),
      location: { line },
    });
  });

  test('allows every metric that a version can have', async () => {
    const gates = [
      'pr_auc > production.pr_auc',
      'cv_ks > baseline_brier',
      'train_loss < valid_loss',
    ];
    const project = scratchProject(settings({ gates: [...gates, 'best_iteration > threshold'] }));
    await project.ask('tables/build');
    expect(await project.ask('project/check')).toBeNull();
  });

  test('refuses a binary metric once the rows show more classes, and stops no build', async () => {
    const project = scratchProject(settings({ target: 'tier', gates: ['ks > 0.2'] }));
    expect(await project.ask('project/check')).toBeNull();
    await project.ask('tables/build');
    expect((await project.ask('project/check')).message).toContain('more than two classes');
    expect((await project.ask('tables/build', { force: true })).tables).toHaveLength(1);
  });
});
