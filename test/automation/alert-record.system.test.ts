import { cpSync } from 'node:fs';
import path from 'node:path';
import Database from 'better-sqlite3';
import { expect, test } from 'vitest';
import { raiseAlerts } from '../../src/automation/raise-alerts.ts';
import { installedPath } from '../../src/core/installation.ts';
import { silentTask } from '../../src/core/task.ts';
import { OpenProject } from '../../src/engine/open-project.ts';
import { scratchProject } from '../support/engine.ts';
import { LOANS, loansCsv } from '../support/loans.ts';
import { receiveAlerts } from './receivers.ts';

const NOTHING = { passed: true, tables: [], models: [], scores: [], drift: [], paused: [] };
const FAILED = { problem: { reason: 'system', message: 'No luck.' } };

/** What a scheduled run does at its end. Gives the events of the new alerts. */
async function raise(folder: string, outcome: any = { result: NOTHING }) {
  using open = new OpenProject(folder);
  const alerts = await raiseAlerts(open, open.project, { outcome, isPart: true }, silentTask());
  return alerts.map(({ event }) => event);
}

/** A run has made a RED report, and nobody was told. */
async function drifted() {
  const received = await receiveAlerts();
  const project = scratchProject({
    ...LOANS,
    'medallion.yaml': `${LOANS['medallion.yaml']}alerts: { email: [team@example.com] }`,
    'data/2.csv': loansCsv(2, { shift: 40 }),
  });
  expect((await project.ask('pipeline/run')).drift).toMatchObject([{ status: 'RED' }]);
  return { ...project, ...received };
}

test('a report is alerted once, whoever made it and however the run ended', async () => {
  const { folder, ask, posts, write } = await drifted();
  expect(await raise(folder, FAILED)).toEqual(['failure', 'drift']);
  expect(await raise(folder)).toEqual([]);
  // The same verdict on the same rows is no news.
  await ask('models/drift', { model: 'amount' });
  expect(await raise(folder)).toEqual([]);

  write({ 'data/3.csv': loansCsv(3, { shift: 40 }) });
  await ask('pipeline/run');
  expect(await raise(folder)).toEqual(['drift', 'drift']);
  expect(posts.map(({ title }) => title)).toEqual([
    'loans: the run failed',
    ...[1, 1, 2].map((version) => `loans: drift of amount version ${version} is RED`),
  ]);
  expect(posts[2].details).toContainEqual(expect.stringContaining('version 2 has since replaced'));
  expect(await ask('alerts/list')).toHaveLength(4);
});

test('a channel that failed gets its alerts later, and no other gets them twice', async () => {
  const { folder, ask, posts, mails, statuses } = await drifted();
  statuses.push(503, 503, 503);
  await raise(folder);
  expect([posts.length, mails.length]).toEqual([0, 1]);
  await raise(folder);
  await raise(folder);
  expect([posts.length, mails.length]).toEqual([1, 1]);
  expect(await ask('alerts/list')).toHaveLength(1);
});

test('two that end at once send each alert once', async () => {
  const { folder, posts, mails } = await drifted();
  expect((await Promise.all([raise(folder), raise(folder)])).flat()).toEqual(['drift']);
  expect([posts.length, mails.length]).toEqual([1, 1]);
});

test('a failure is sent even if it cannot be recorded', async () => {
  const { folder, posts, write } = await drifted();
  write({ '.medallion/medallion.db': 'damaged'.repeat(100) });
  await raise(folder, FAILED);
  expect(posts).toMatchObject([{ event: 'failure' }]);
});

test('an upgrade from 0.1.0 sends no old report again', async () => {
  const { folder, ask } = scratchProject({});
  cpSync(installedPath('test', 'fixtures', '0.1.0', 'project'), folder, { recursive: true });
  // As release 0.1.0 would have left a RED report.
  const old = new Database(path.join(folder, '.medallion', 'medallion.db'));
  expect(old.pragma('user_version', { simple: true })).toBe(1);
  const marked = old.prepare(`UPDATE tags SET value = 'RED' WHERE key = 'medallion.drift'`).run();
  old.close();
  expect(marked.changes).toBeGreaterThan(0);

  const before = await ask('alerts/list');
  expect(await raise(folder)).toEqual([]);
  expect(await ask('alerts/list')).toEqual(before);
});
