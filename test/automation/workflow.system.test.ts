import { readFileSync } from 'node:fs';
import { registerHooks } from 'node:module';
import path from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { medallion, medallionJson } from '../support/cli.ts';
import { scratchFolder, writeFiles } from '../support/folders.ts';
import { LOANS } from '../support/loans.ts';

// The parser is written for bundlers, and imports its schema without saying that it is JSON.
registerHooks({
  load: (url, context, next) =>
    next(url, url.endsWith('.json') ? { ...context, importAttributes: { type: 'json' } } : context),
});
const { NoOperationTraceWriter, parseWorkflow } = await import('@actions/workflow-parser');

async function repository(settings = '') {
  const root = scratchFolder({ '.git/HEAD': '' });
  const folder = path.join(root, 'modelos', 'crédito #1');
  writeFiles(folder, { ...LOANS, 'medallion.yaml': LOANS['medallion.yaml'] + settings });
  const { file } = await medallionJson(folder, 'generate', 'ci');
  return { root, folder, file, content: readFileSync(file, 'utf8') };
}

/** Runs Medallion's step of each job as GitHub would: a job that fails stops those that need it. */
async function push({ root, content }) {
  const { jobs, defaults } = parse(content);
  const codes = {};
  for (const [name, { needs, steps }] of Object.entries<any>(jobs)) {
    if (needs && codes[needs] !== 0) continue;
    const [, ...args] = steps.at(-1).run.split(' ');
    codes[name] = (
      await medallion(path.join(root, defaults.run['working-directory']), ...args)
    ).code;
  }
  return codes;
}

test("GitHub's own parser accepts the workflow, which reaches prod when the gates pass", async () => {
  const made = await repository();
  expect(path.relative(made.root, made.file)).toBe(
    path.join('.github/workflows/medallion-loans.yml'),
  );
  const parsed = parseWorkflow(
    { name: 'a.yml', content: made.content },
    new NoOperationTraceWriter(),
  );
  expect(parsed.context.errors.getErrors()).toEqual([]);
  expect(await push(made)).toEqual({ check: 0, test: 0, prod: 0 });
});

test('a failed gate stops before prod, and a mistake before test', async () => {
  const made = await repository('environments: { test: { params: { least_r2: 1 } } }');
  expect(await push(made)).toEqual({ check: 0, test: 3 });
  writeFiles(made.folder, { 'sql/errors.sql': 'SELECT nonsense FROM gold.scores' });
  const { check, ...later } = await push(made);
  expect([check > 0, later]).toEqual([true, {}]);
});

test('an edited workflow is replaced only by force', async () => {
  const { folder, file, content } = await repository();
  writeFiles(path.dirname(file), { [path.basename(file)]: '# mine' });
  expect((await medallion(folder, 'generate', 'ci')).stderr).toContain('--force');
  expect(readFileSync(file, 'utf8')).toBe('# mine');
  await medallionJson(folder, 'generate', 'ci', '--force');
  expect(readFileSync(file, 'utf8')).toBe(content);
});
