import { existsSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { scratchProject } from '../support/engine.ts';
import { LOANS } from '../support/loans.ts';

const YAML = 'medallion.yaml';

test.each([
  ['a missing file', YAML, 'data/*.csv', 'data/none.csv', `${YAML}:7`, 'none.csv'],
  ['bad syntax', 'sql/errors.sql', 'GROUP BY', 'GROUP BYE', 'errors.sql:5', 'BYE'],
  ['an unknown column', 'sql/errors.sql', 'prediction', 'predicton', 'errors.sql:3', 'predicton'],
  ['an unknown table', 'sql/errors.sql', 'gold.scores', 'gold.score', 'errors.sql:4', 'gold.score'],
  ['an unknown column inline', YAML, 'income, city', 'incme, city', `${YAML}:9`, 'incme'],
  ['an unknown key', YAML, 'key: [id]', 'key: [idd]', `${YAML}:10`, 'idd'],
  ['a wrong expectation', YAML, 'income > 0', 'wage > 0', `${YAML}:12`, 'wage'],
  [
    'an unknown model table',
    YAML,
    'table: silver.loans',
    'table: silver.loan',
    `${YAML}:15`,
    'silver.loan',
  ],
  ['a wrong where', YAML, 'month = 1', 'mont = 1', `${YAML}:16`, 'mont'],
  ['an unknown target', YAML, 'target: amount', 'target: amont', `${YAML}:18`, 'amont'],
  ['an unknown excluded column', YAML, '[month]', '[mes]', `${YAML}:20`, 'mes'],
  ['a wrong score.where', YAML, '{ into:', '{ where: x > 1, into:', `${YAML}:24`, '"x"'],
  ['an unknown period', YAML, 'period: month', 'period: week', `${YAML}:25`, 'week'],
  [
    'a cycle',
    YAML,
    'FROM bronze.loans',
    'FROM gold.errors',
    `${YAML}:9`,
    'gold.errors → gold.scores → model amount → silver.loans → gold.errors',
  ],
])(
  '%s is found at its line before any table is written',
  async (_, file, from, to, place, word) => {
    const project = scratchProject(LOANS);
    project.replace(file, from, to);

    const error = await project.ask('pipeline/run').then(
      () => expect.fail('It ran.'),
      (e) => e,
    );
    expect(error.message).toContain(word);
    expect(error.message).not.toContain('\n');
    expect(`${path.basename(error.location.file)}:${error.location.line}`).toBe(place);
    expect(existsSync(path.join(project.folder, 'lakehouse'))).toBe(false);
    expect(await project.ask('project/check')).toMatchObject({ location: error.location });
  },
);

test('a query is not blamed for a type that only the end of its file shows', async () => {
  const codes = Array.from({ length: 300_000 }, (_, row) => `${row},${row}\n`).join('');
  const project = scratchProject({
    [YAML]: `name: p
tables:
  bronze.a: { source: a.csv }
  silver.a: { sql: SELECT max(lower(code)) AS last FROM bronze.a }`,
    'a.csv': `id,code\n${codes}0,X1\n`,
  });
  await project.ask('tables/build');
  expect(await project.sql('FROM silver.a')).toEqual([{ last: 'x1' }]);
});

test.each([
  ['source: none.csv', 'none.csv'],
  ['sql: SELECT oops', 'oops'],
  ['source: a.csv, key: [idd]', 'idd'],
  ['source: a.csv, partition_by: [mes]', 'mes'],
  ['source: a.csv, expect: [{ check: wage > 0 }]', 'wage'],
])('a lone table with %s fails at its line and is not made', async (settings, word) => {
  const project = scratchProject({
    [YAML]: `name: p\ntables:\n  bronze.a:\n    { ${settings} }`,
    'a.csv': 'id\n1\n',
  });
  await expect(project.ask('tables/build')).rejects.toMatchObject({
    message: expect.stringContaining(word),
    location: { line: 4 },
  });
  expect(existsSync(path.join(project.folder, 'lakehouse'))).toBe(false);
});
