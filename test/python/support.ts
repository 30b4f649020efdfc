import { expect } from 'vitest';
import { stringify } from 'yaml';
import { serveHere } from '../serving/support.ts';
import { scratchProject } from '../support/engine.ts';
import { customers } from '../training/workshop.ts';

/** A project whose gold.rows holds synthetic customers, with a name that boosters would refuse. */
export function pythonProject(models: Record<string, object>, files: Record<string, string> = {}) {
  const common = { table: 'gold.rows', key: 'id', split: { test_where: 'id >= 600' } };
  const settings = {
    name: 'python',
    tables: { 'gold.rows': { sql: 'rows.sql' } },
    models: Object.fromEntries(
      Object.entries(models).map(([name, model]) => [name, { ...common, ...model }]),
    ),
  };
  return scratchProject({
    'medallion.yaml': stringify(settings, { aliasDuplicateObjects: false }),
    'rows.sql': `SELECT * RENAME (price AS "preço [R$]") FROM (${customers(900)})`,
    ...files,
  });
}

export const CHURN = { task: 'classification', target: 'churn', exclude: ['y', 'tier'] };
export const TIER = { task: 'classification', target: 'tier', exclude: ['y', 'churn'] };
export const AMOUNT = { task: 'regression', target: 'y', exclude: ['churn', 'tier'] };

/** Each row's SHAP values and the base add up to what the model predicts. */
export function expectAdditive({ rows, features, base_value, scale }, digits: number) {
  expect(rows.length).toBeGreaterThan(0);
  rows.forEach(({ prediction }, row) => {
    const total = features.reduce((sum, { shap }) => sum + shap[row], base_value);
    const linked = scale === 'log_odds' ? 1 / (1 + Math.exp(-total)) : total;
    expect(linked).toBeCloseTo(prediction, digits);
  });
}

/** What the server answers for the first row. */
export async function servedProbability(project, model: string): Promise<number> {
  const dataframe_records = await project.sql('FROM gold.rows WHERE id = 0');
  await using server = await serveHere(project.folder);
  const { body } = await server.send(
    'POST',
    `/models/${model}/invocations`,
    JSON.stringify({ dataframe_records }),
    { 'Content-Type': 'application/json' },
  );
  expect(body).toHaveProperty('predictions');
  return body.predictions[0].probability;
}
