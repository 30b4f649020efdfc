import { createHash } from 'node:crypto';
import {
  cpSync,
  existsSync,
  globSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import { installedPath } from '../../src/core/installation.ts';
import { silentTask } from '../../src/core/task.ts';
import { OpenProject } from '../../src/engine/open-project.ts';
import { perform } from '../../src/engine/perform.ts';
import { queryRows } from '../../src/lakehouse/query/rows.ts';
import { EXAMPLES } from '../../src/project/examples.ts';
import { medallionJson } from '../support/cli.ts';

export const NAMES = EXAMPLES.map(({ name }) => name);

const KEPT = installedPath('test-results', 'examples');
const RESULT = 'result.json';

/** Changes with the built program and with the example's own files. */
function digestOf(name: string) {
  const hash = createHash('sha256');
  const files = globSync(['dist/*.js', `examples/${name}/**/*.{yaml,sql}`], {
    cwd: installedPath(),
  });
  for (const file of files.sort()) hash.update(readFileSync(installedPath(file)));
  return hash.digest('hex').slice(0, 16);
}

/**
 * Fills `folder` with an example after `init` and `run`, and gives the run's JSON. The system and
 * editor suites both need all five, so whichever comes first keeps a copy for the other.
 */
export async function runExample(name: string, folder: string) {
  const kept = path.join(KEPT, name, digestOf(name));
  if (existsSync(kept)) {
    cpSync(kept, folder, { recursive: true, preserveTimestamps: true });
  } else {
    mkdirSync(folder, { recursive: true });
    await medallionJson(folder, 'init', '--example', name);
    writeFileSync(path.join(folder, RESULT), JSON.stringify(await medallionJson(folder, 'run')));
    // A copy takes its name only once it is whole.
    const draft = `${kept}-${process.pid}`;
    cpSync(folder, draft, { recursive: true, preserveTimestamps: true });
    if (existsSync(kept)) rmSync(draft, { recursive: true });
    else renameSync(draft, kept);
  }
  return JSON.parse(readFileSync(path.join(folder, RESULT), 'utf8'));
}

/** The engine's requests about a project, done in this process. */
export function projectAt(folder: string, params = {}) {
  return {
    async ask(method, request = {}, warn = silentTask().warn): Promise<any> {
      using open = new OpenProject(folder, params);
      return await perform(open, method, request, { ...silentTask(), warn });
    },
    async sql(query: string): Promise<any[]> {
      using open = new OpenProject(folder, params);
      return (await Array.fromAsync(queryRows(open.lakehouse, query))).flatMap(({ rows }) => rows);
    },
  };
}

/** What every example promises of a first run. */
export async function expectFinished(project: ReturnType<typeof projectAt>, result) {
  expect(result).toMatchObject({ passed: true, waiting: [] });
  expect(new Set(result.models.map(({ production }) => production))).toEqual(new Set([1]));
  for (const { validation } of result.models) {
    expect(validation.checks).toContainEqual(
      expect.objectContaining({ name: 'serious_findings == 0', status: 'PASS' }),
    );
  }
  expect(result.drift.length).toBeGreaterThan(0);

  const [{ name: dashboard, charts }] = (await project.ask('project/outline')).dashboards;
  for (const chart of charts.keys()) {
    const drawn = await project.ask('dashboards/chart', { dashboard, chart });
    expect(drawn, `chart ${chart}`).toEqual({ drawing: expect.any(Object), truncated: false });
    expect(drawn.drawing, `chart ${chart}`).not.toBeNull();
  }
}
