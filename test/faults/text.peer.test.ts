import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { describeWith, PYTHON } from '../support/prerequisites.ts';
import { askPeer } from '../support/python.ts';
import { awkwardProject, COLUMNS, FORMULA, MARKUP, quoted, ROWS, TEXTS } from './awkward.ts';
import { problemOf } from './support.ts';

describeWith([PYTHON], 'markup, quotes, new lines and formulas', () => {
  const model = 'odd';
  const inOrder = `ORDER BY regexp_extract(${quoted(COLUMNS.key)}, '\\d+$')::INTEGER`;
  let project: Awaited<ReturnType<typeof awkwardProject>>;
  let scores;

  beforeAll(async () => {
    project = await awkwardProject();
    scores = await project.sql(`SELECT prediction, probability FROM gold.scores ${inOrder}`);
  });

  test('come back from queries as they went in', async () => {
    expect(await project.sql(`FROM gold.rows ${inOrder}`)).toEqual(ROWS);
    const carried = `SELECT ${quoted(COLUMNS.key)}, ${quoted(COLUMNS.period)}`;
    expect(await project.sql(`${carried} FROM gold.scores ${inOrder}`)).toEqual(
      await project.sql(`${carried} FROM gold.rows ${inOrder}`),
    );
    expect(new Set(scores.map(({ prediction }) => prediction))).toEqual(new Set([MARKUP, FORMULA]));
  });

  test('are served, logged, refused and reported on as text', async () => {
    expect(project.served.body).toEqual({ predictions: scores });
    expect(project.refused).toMatchObject({
      status: 400,
      headers: { 'content-type': 'application/json' },
    });
    const logged = await project.sql(
      `SELECT ${quoted(COLUMNS.key)} AS id FROM gold.odd_predictions ${inOrder}`,
    );
    expect(logged.map(({ id }) => id)).toEqual(ROWS.map((row) => row[COLUMNS.key]));
    expect(JSON.stringify(await project.ask('serving/report', { model }))).toContain('auc');
    const { groups } = await project.ask('models/errors', { model, by: COLUMNS.category });
    expect(groups.map(({ value }) => value).sort()).toEqual(TEXTS.toSorted());
  });

  test("are no markup in the drift report's page", async () => {
    const { run_id, periods } = await project.ask('drift/latest', { model });
    expect(periods.map(({ period }) => period).sort()).toEqual(TEXTS.toSorted());
    const html = await project.ask('drift/html', { run_id });
    expect(html).not.toMatch(/<script|<img/);
    expect(html).toContain('script');
  });

  test('reach other programs intact, and spreadsheets inert', async () => {
    const out = (name: string) => path.join(project.folder, name);
    for (const file of ['rows.csv', 'rows.parquet']) {
      await project.ask('tables/export', { rows: `FROM gold.rows ${inOrder}`, file: out(file) });
    }
    for (const [format, name] of [
      ['mlflow', 'model'],
      ['lightgbm', 'trees'],
      ['mlflow', 'damaged'],
    ]) {
      await project.ask('models/export', { model, format, folder: out(name) });
    }
    const file = out('damaged/model.json');
    writeFileSync(file, readFileSync(file, 'utf8').replace(/\.[1-8]/, '.9'));

    const read = await askPeer('awkward_exports.py', {
      folder: project.folder,
      metrics: project.metrics,
    });
    const near = scores.map(({ probability }) => expect.closeTo(probability, 9));
    expect(read.parquet).toEqual(ROWS);
    expect(read.delta).toEqual(expect.arrayContaining(TEXTS));
    expect(read.csv).toHaveLength(ROWS.length + 1);
    expect(read.csv.flat().filter((cell) => /^[=@]/.test(cell))).toEqual([]);
    expect(read.csv.flat()).toEqual(expect.arrayContaining([`'${FORMULA}`, ...TEXTS.slice(0, 3)]));
    expect(read.mlflow).toEqual(scores.map((row, at) => ({ ...row, probability: near[at] })));
    expect(read.lightgbm).toEqual(near);
    expect(read.damaged).toContain('model.json is damaged');
    expect(read.drifting.sort()).toEqual([COLUMNS.category, COLUMNS.number].sort());
  });

  test.for(TEXTS)('name no table or model: %j', async (name) => {
    for (const [method, params] of [
      ['models/score', { model, into: `gold.${name}` }],
      ['models/train', { model: name }],
      ['models/edit', { model, version: 1, alias: name }],
      ['tables/history', { table: name }],
    ]) {
      expect((await problemOf(project.ask(method, params))).reason).toMatch(/^(usage|not-found)$/);
    }
  });
});
