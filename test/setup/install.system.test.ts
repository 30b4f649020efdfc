import { execFile } from 'node:child_process';
import { readdirSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { installedPath } from '../../src/core/installation.ts';
import { scratchFolder } from '../support/folders.ts';
import { LOANS } from '../support/loans.ts';
import { describeWith } from '../support/prerequisites.ts';

const checkout = installedPath();
const { npm_node_execpath: usersNode = '', npm_execpath: npmScript = '' } = process.env;
const NPM = { name: 'to be started by "npm test"', available: npmScript.endsWith('npm-cli.js') };

/** What a user's shell has: their own Node, and nothing from this checkout. */
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(npm_(?!config)|npm_config_(local_)?prefix|NODE_ENV)/.test(name),
    ),
  ),
  PATH: process.env
    .PATH!.split(path.delimiter)
    .filter((folder) => !folder.includes('node_modules'))
    .join(path.delimiter),
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
};

async function output(cwd, program, ...args) {
  return (await promisify(execFile)(program, args, { cwd, env, maxBuffer: 2 ** 26 })).stdout;
}

const npm = (cwd, ...args) => output(cwd, usersNode, npmScript, ...args);

/** A repository of the working tree as it stands, committed or not. */
async function snapshotRepository() {
  const folder = scratchFolder();
  const git = (...args) =>
    output(checkout, 'git', `--git-dir=${path.join(folder, '.git')}`, ...args);
  await output(folder, 'git', 'init', '--quiet');
  await git(`--work-tree=${checkout}`, 'add', '--all');
  await git(
    '-c',
    'user.name=test',
    '-c',
    'user.email=test@example.invalid',
    'commit',
    '-m',
    'Test',
  );
  await output(folder, 'git', 'checkout', '--', '.');
  return folder;
}

async function expectWorkingInstall(spec) {
  const boosted = LOANS['medallion.yaml'].replace('linear', 'gradient_boosting');
  const folder = scratchFolder({ ...LOANS, 'medallion.yaml': boosted, 'package.json': '{}' });
  await npm(folder, 'install', spec);
  const command = [
    usersNode,
    path.join('node_modules', 'medallion', 'bin', 'medallion.js'),
  ] as const;
  expect(JSON.parse(await output(folder, ...command, '--json', 'run'))).toMatchObject({
    models: [{ production: 1 }],
  });
  await npm(folder, 'exec', '--no', '--', 'medallion', 'init', 'taxi', '--example', 'taxi-tips');
  expect(readdirSync(path.join(folder, 'taxi'))).toContain('sql');
}

describeWith([NPM], 'set-up', () => {
  test('npm start alone runs the example in a fresh clone, whose tarball then installs', async () => {
    const clone = await snapshotRepository();
    const printed = await npm(clone, 'start');
    expect(printed).toContain('version 1 is in Production');
    expect(await output(clone, 'git', 'status', '--porcelain')).toBe('');

    await npm(clone, 'pack');
    await expectWorkingInstall(
      path.join(
        clone,
        readdirSync(clone).find((n) => n.endsWith('.tgz'))!,
      ),
    );
  });

  test('a git address installs', async () => {
    await expectWorkingInstall(`git+${pathToFileURL(await snapshotRepository())}`);
  });
});
