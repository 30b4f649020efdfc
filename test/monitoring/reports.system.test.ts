import { globSync, readFileSync, rmSync, truncateSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { medallion } from '../support/cli.ts';
import { MARKUP, monitoredShops, shops, YAML } from './shops.ts';

const named = ({ features }, wanted) => features.find(({ name }) => name === wanted);
const statuses = ({ periods }) => periods.map(({ status }) => status);
const stateFiles = (folder, pattern) =>
  globSync(`.medallion/**/${pattern}`, { cwd: folder }).map((file) => path.join(folder, file));

test('the baseline outlives the training rows, and damage to it is said', async () => {
  const project = await monitoredShops('sales', shops(2));
  rmSync(path.join(project.folder, 'past.csv'));
  rmSync(path.join(project.folder, 'lakehouse', 'bronze', 'past'), { recursive: true });
  expect(await project.check()).toMatchObject({
    status: 'GREEN',
    training_rows: 600,
    performance: { status: 'GREEN', rows: 600 },
  });

  const [file] = stateFiles(project.folder, '0.tally');
  truncateSync(file, 100);
  await expect(project.check()).rejects.toThrow('is damaged. Delete that folder');
  rmSync(path.dirname(file), { recursive: true });
  await expect(project.check()).rejects.toThrow('shop version 1 has no drift baseline');
});

test('each period has every figure, and the same ones as when it is checked alone', async () => {
  const project = await monitoredShops('big', [
    ...shops(2),
    ...shops(3, ({ big }) => ({ big: !big })),
    ...shops(4, (_, row) => ({ big: '', noise: '', ...(row < 200 && { city: 'Bari' }) })),
    ...shops(5, () => ({ big: true })),
    ...shops(6, undefined, 99),
  ]);
  const report = await project.check();
  const [steady, flipped, unlabelled, oneClass, tiny] = report.periods;
  expect(statuses(report)).toEqual(['GREEN', 'RED', 'YELLOW', 'RED', null]);
  expect(steady.performance.status).toBe('GREEN');
  expect([flipped.score.status, flipped.performance.status]).toEqual(['GREEN', 'RED']);
  expect(unlabelled.performance).toBeNull();
  expect(named(unlabelled, 'noise')).toMatchObject({ test: null, missing: { actual: 1 } });
  expect(named(unlabelled, 'city').new_categories).toEqual(['Bari']);
  expect(oneClass.performance).toMatchObject({
    worse: ['log_loss', 'calibration'],
    actual: { auc: NaN },
  });
  expect(oneClass.notes.join()).toContain('AUC is not judged');
  expect(tiny).toMatchObject({ rows: 99, score: null, features: [] });
  expect(tiny.notes).toEqual(['Too few rows to judge. It takes 100, and this period has 99.']);

  const { score, features, performance, reasons } = await project.check('month = 3');
  expect({ score, features, performance, reasons }).toMatchObject({
    score: flipped.score,
    features: flipped.features,
    performance: flipped.performance,
    reasons: flipped.reasons,
  });
  expect(await project.ask('drift/report', { run_id: report.run_id })).toEqual(report);
});

test('thresholds and bins are settings, and changing one makes the last report stale', async () => {
  const moved = shops(2, ({ size, noise, sales }) => ({
    size: size + 8,
    noise: noise + 3,
    sales: sales + 16,
  }));
  const project = await monitoredShops('sales', moved, '{}');
  const [first] = (await project.ask('pipeline/run')).drift;
  expect(first.status).toBe('RED');
  // The noise moved further, but the model leans on the size.
  expect(first.features.map(({ name }) => name)).toEqual(['size', 'noise', 'city']);
  expect(named(first, 'noise').psi).toBeGreaterThan(named(first, 'size').psi);

  const lax = '{ yellow: 50, red: 60 }';
  const thresholds = `{ score_psi: ${lax}, feature_psi: ${lax}, score_ks: { statistic: 0.9 } }`;
  project.replace(
    YAML,
    'monitor: {}',
    `monitor: { bins: 4, category_bins: 2, thresholds: ${thresholds} }`,
  );
  const [second] = (await project.ask('pipeline/run')).drift;
  expect(second.status).toBe('GREEN');
  expect(second.score.bins.map(({ expected }) => expected)).toEqual([0.25, 0.25, 0.25, 0.25]);
  expect(named(second, 'city').bins.map(({ label }) => label)).toEqual([
    'Recife',
    'Roma',
    '(other)',
  ]);

  project.replace(YAML, 'bins: 4', 'min_rows: 601');
  await expect(project.check()).rejects.toThrow('has 600, and it takes 601');
  project.replace(YAML, 'yellow: 50', 'yellow: 70');
  await expect(project.check()).rejects.toThrow('"yellow" cannot be above "red"');
});

test('columns that a file leaves empty spoil nothing else', async () => {
  const project = await monitoredShops(
    'sales',
    shops(2, () => ({ noise: '', sales: '' })),
  );
  const report = await project.check();
  expect(report).toMatchObject({ status: 'YELLOW', score: { status: 'GREEN' }, performance: null });
  expect(report.features.map(({ status }) => status)).toEqual(['RED', 'GREEN', 'GREEN']);
});

test('several classes are compared as categories, and a new class only costs its period', async () => {
  const project = await monitoredShops('grade', [
    ...shops(2),
    ...shops(3, (_, row) => (row === 0 ? { grade: 'z' } : {})),
    ...shops(4, () => ({ size: 90 })),
  ]);
  const report = await project.check();
  expect(report.score).toMatchObject({ kind: 'categorical', test: { name: 'chi_square' } });
  expect(report.periods.map(({ performance }) => performance?.status)).toEqual([
    'GREEN',
    undefined,
    'RED',
  ]);
  expect(report.periods[2].score.status).toBe('RED');
  expect(project.warnings.join()).toContain('a class that the model does not know');
  await expect(project.check('random() < 0.5')).rejects.toThrow('cannot call random()');
});

test('--out saves the page that the run holds, which loads nothing and keeps text as text', async () => {
  const rows = [
    ...shops(2),
    ...shops(3, ({ size }) => ({ month: MARKUP, city: MARKUP, size: size + 30 })),
  ];
  const { folder } = await monitoredShops('sales', rows);
  const out = path.join(folder, 'reports', 'março.html');
  const where = `city <> '${MARKUP}!'`;
  expect(await medallion(folder, 'drift', 'shop', '--where', where, '--out', out)).toMatchObject({
    code: 3,
  });

  const page = readFileSync(out, 'utf8');
  expect(page).toBe(readFileSync(stateFiles(folder, 'drift.html')[0], 'utf8'));
  expect(page).toContain('Retrain the model');
  expect(page).toContain('&#60;img src=x');
  expect(page).not.toMatch(/<img|<script|<link|url\(|https?:|NaN|undefined/);
  expect(page.match(/<svg/g)).toHaveLength(5);
  expect(await medallion(folder, 'drift', 'shop', '--out', YAML)).toMatchObject({ code: 2 });
});
