/**
 * Stores a small synthetic project in test/fixtures/<version>, with what this release reads from it.
 * Run it for a release that changes a stored format. Every later release must open all that are there.
 */
import { cpSync, existsSync, globSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { raiseAlerts } from '../src/automation/raise-alerts.ts';
import { temporaryFolder } from '../src/core/drafts.ts';
import { installedPath, installedVersion } from '../src/core/installation.ts';
import { silentTask } from '../src/core/task.ts';
import { OpenProject } from '../src/engine/open-project.ts';
import { writeCheckpoint } from '../src/lakehouse/delta/write-checkpoint.ts';
import { loansFile } from '../test/faults/bank.ts';
import { ask, storedAnswers } from './lib/stored-project.ts';

const SETTINGS = `name: synthetic-loans
tables:
  bronze.loans:
    source: data/*.csv
    key: [id]
  silver.loans:
    sql: SELECT id, month, income, city, late FROM bronze.loans
    partition_by: [month]
    expect:
      - { check: income > 30, on_fail: drop }
    kmeans:
      bracket: { columns: [income], k: 3 }
models:
  risk:
    table: silver.loans
    where: month <= 2
    task: classification
    target: late
    key: [id]
    features: [income, city]
    learners:
      gradient_boosting: { n_estimators: 8, max_leaves: 4 }
    calibrate: true
    threshold: f1
    gates: ['auc >= 0.6']
    promote: auto
    score: { into: gold.risk_scores, bands: true }
    monitor: { period: month, where: month = 2 }
  income:
    table: silver.loans
    task: regression
    target: income
    key: [id]
    features: [late, city]
    learners:
      linear: {}
    split: { time: id, gap: 5 }
    refit: true
    promote: auto
    score: { into: gold.income_scores }
`;

const fixture = installedPath('test', 'fixtures', installedVersion());
if (existsSync(fixture))
  throw new Error(`${fixture} exists. What a release stored must stay as it is.`);

const user = { ...os.userInfo(), username: 'ana' };
Object.assign(os, { userInfo: () => user });
const folder = temporaryFolder('fixture');
const write = (file: string, content: string | Buffer): void =>
  writeFileSync(path.join(folder, file), content);

mkdirSync(path.join(folder, 'data'));
write('medallion.yaml', SETTINGS);
write('data/1.csv', loansFile(1));
await ask(folder, 'tables/build', {});
await ask(folder, 'models/train', { model: 'risk' });
await ask(folder, 'models/promote', { model: 'risk' });
await ask(folder, 'models/score', { model: 'risk' });

write('data/2.csv', loansFile(2, { shift: 15 }));
const result = await ask(folder, 'pipeline/run', {});
await ask(folder, 'models/edit', { model: 'risk', version: 1, alias: 'first' });
await ask(folder, 'models/edit', { model: 'risk', version: 2, tag: 'team', value: 'crédito' });
await ask(folder, 'models/edit', { model: 'risk', description: 'Who pays late. Synthetic.' });
{
  using open = new OpenProject(folder);
  await raiseAlerts(open, open.project, { outcome: { result } }, silentTask());
  using session = await open.lakehouse.session();
  await writeCheckpoint(session, await open.lakehouse.table('silver.loans').snapshot(session));
  // Freed pages may still name this machine.
  open.tracking.database.run('VACUUM');
}

const answers = await storedAnswers(folder);
// The first would hide the files from git, and the others are caches and locks.
for (const entry of globSync('.medallion/{.gitignore,checksums,owners,turns}', { cwd: folder })) {
  rmSync(path.join(folder, entry), { recursive: true });
}
cpSync(folder, path.join(fixture, 'project'), { recursive: true });
writeFileSync(path.join(fixture, 'answers.json'), `${JSON.stringify(answers)}\n`);
rmSync(folder, { recursive: true });
