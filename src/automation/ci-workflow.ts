import { existsSync } from 'node:fs';
import path from 'node:path';
import { MedallionError } from '../core/errors.ts';
import { eitherHolds, isObjectAddress } from '../core/object-address.ts';
import { loadProject } from '../project/load.ts';
import type { Project } from '../project/project.ts';
import type { GenerateOptions } from '../protocol/automation.ts';
import { asIdentifier, writeGenerated } from './generated-file.ts';

/** Writes a GitHub Actions workflow: a check on every push, then a run in test, then one in prod. */
export function generateWorkflow(
  { name, folder }: Project,
  options: GenerateOptions,
): Promise<{ file: string }> {
  const root = repositoryOf(folder) ?? folder;
  const below = path.relative(root, folder).replaceAll(path.sep, '/') || '.';
  if (/\$\{\{|[\n*?[\]]/.test(below)) {
    const message = `GitHub would read "${below}" as an expression or a pattern. Rename the folder.`;
    throw new MedallionError('usage', message);
  }
  refuseSharedStorage(folder);
  const id = `medallion-${asIdentifier(name)}`;
  const text = `# Written by "medallion generate ci".
# Set the repository variable MEDALLION_PACKAGE to Medallion's tarball or git address.
name: ${id}

on: [push, workflow_dispatch]

permissions:
  contents: read

defaults:
  run:
    working-directory: ${JSON.stringify(below)}

jobs:
  check:
    runs-on: ubuntu-latest
    steps:
${SET_UP}
      - run: medallion --env test check

${runJob('test', 'check', { id, below })}
${runJob('prod', 'test', { id, below })}`;
  return writeGenerated(path.join(root, '.github', 'workflows', `${id}.yml`), text, options);
}

/** Each job has a disk of its own, but in object storage any branch could overwrite prod's tables. */
function refuseSharedStorage(folder: string): void {
  const addressesIn = (environment: string): string[] =>
    Object.values(loadProject(folder, {}, environment).layers).filter(isObjectAddress);
  const ofProd = addressesIn('prod');
  const shared = addressesIn('test').find((place) => ofProd.some((it) => eitherHolds(it, place)));
  if (shared === undefined) return;
  throw new MedallionError(
    'project',
    `test and prod both keep tables in ${shared}, so every push would overwrite prod's. ` +
      'Give test a place of its own, in environments.test.lakehouse.',
  );
}

const SET_UP = `      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 24
      - name: Install Medallion
        env:
          MEDALLION_PACKAGE: \${{ vars.MEDALLION_PACKAGE }}
        run: |
          npm install --prefix "$RUNNER_TEMP/medallion" "\${MEDALLION_PACKAGE:?Set this repository variable.}"
          echo "$RUNNER_TEMP/medallion/node_modules/.bin" >> "$GITHUB_PATH"`;

const ON_DEFAULT_BRANCH = `
    if: github.ref == format('refs/heads/{0}', github.event.repository.default_branch)`;

/** A failed gate exits with 3, which stops the jobs that need this one. */
function runJob(
  environment: 'test' | 'prod',
  needs: string,
  { id, below }: { id: string; below: string },
): string {
  const key = `${id}-${environment}`;
  return `  ${environment}:
    needs: ${needs}${environment === 'prod' ? ON_DEFAULT_BRANCH : ''}
    runs-on: ubuntu-latest
    environment: ${environment}
    concurrency: ${key}${environment === 'test' ? '-${{ github.ref }}' : ''}
    steps:
${SET_UP}
      # A hosted runner starts empty, so the registry and the tables come from the last run.
      - uses: actions/cache@v4
        with:
          key: ${key}-\${{ github.run_id }}-\${{ github.run_attempt }}
          restore-keys: ${key}-
          path: |
            ${below}/.medallion
            ${below}/lakehouse
      - run: medallion --env ${environment} run --scheduled
        env:
          MEDALLION_WEBHOOK_URL: \${{ secrets.MEDALLION_WEBHOOK_URL }}
          MEDALLION_SMTP_URL: \${{ secrets.MEDALLION_SMTP_URL }}
`;
}

function repositoryOf(folder: string): string | undefined {
  if (existsSync(path.join(folder, '.git'))) return folder;
  const parent = path.dirname(folder);
  return parent === folder ? undefined : repositoryOf(parent);
}
