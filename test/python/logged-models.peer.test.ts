import path from 'node:path';
import { beforeAll, expect, it, vi } from 'vitest';
import { PEER_PYTHON } from '../../scripts/lib/python.ts';
import { serveHere } from '../serving/support.ts';
import { PYTHON, describeWith } from '../support/prerequisites.ts';
import { askPeer } from '../support/python.ts';
import { AMOUNT, CHURN, expectAdditive, pythonProject, servedProbability } from './support.ts';

describeWith([PYTHON], 'a model that a user logged', () => {
  const project = pythonProject({
    // The positive class comes first in the model's own order.
    churn: { ...CHURN, positive: 'no', gates: ['auc > 0.7', 'auc < 0.99'], score: {} },
    amount: { ...AMOUNT, gates: ['rmse < 1'] },
  });
  let expected;

  beforeAll(async () => {
    vi.stubEnv('MEDALLION_PYTHON', PEER_PYTHON);
    const rows = path.join(project.folder, 'rows.parquet');
    await project.ask('tables/build');
    await project.ask('tables/export', {
      rows: { source: { query: 'FROM gold.rows ORDER BY id' } },
      file: rows,
    });
    await using server = await serveHere(project.folder);
    const env = { MLFLOW_TRACKING_URI: server.url, MLFLOW_TRACKING_TOKEN: server.token };
    expected = await askPeer('logged_models.py', { rows }, env);
  });

  it('is promoted on measured metrics, scored, explained and monitored', async () => {
    const { promoted, metrics } = await project.ask('models/promote', { model: 'churn' });
    expect(metrics.auc).toBeCloseTo(expected.auc, 9);
    expect(promoted).toBe(true);
    const [, { versions }] = await project.ask('models/list');
    expect(versions[0].signature).toContainEqual({ name: 'city', type: 'string' });

    await project.ask('models/score', { model: 'churn' });
    const scores = await project.sql('SELECT probability FROM gold.churn_scores ORDER BY id');
    expect(scores.map((row) => row.probability)).toEqual(
      expected.probability.map((p) => expect.closeTo(p, 12)),
    );

    expect(await servedProbability(project, 'churn')).toBeCloseTo(expected.probability[0], 12);

    const explanation = await project.ask('models/explain', { model: 'churn', rows: 20 });
    expect(explanation.features.map(({ name }) => name).sort()).toEqual(['city', 'member', 'x']);
    expectAdditive(explanation, 9);

    // The baseline stays the table as it was, even if drift is first checked after a change.
    project.replace('rows.sql', 'SELECT *', 'SELECT * REPLACE (x + 1 AS x)');
    await project.ask('tables/build');
    const drift = await project.ask('models/drift', { model: 'churn' });
    expect([drift.status, drift.features[0].name]).toEqual(['RED', 'x']);
  });

  it('takes a threshold that is a number, and refuses what needs a training', async () => {
    const validate = (from, to) => {
      project.replace('medallion.yaml', from, to);
      return project.ask('models/validate', { model: 'churn' });
    };
    const eager = await validate('positive: no', 'positive: no\n    threshold: 0.0001');
    expect(eager.metrics.recall).toBe(1);
    await expect(validate('threshold: 0.0001', 'threshold: f1')).rejects.toThrow(
      'choose a "threshold"',
    );
    await expect(validate('threshold: f1', 'calibrate: true')).rejects.toThrow(
      '"calibrate" cannot apply',
    );
    await expect(validate('calibrate: true', 'refit: true')).rejects.toThrow(
      '"refit" cannot apply',
    );
  });

  it('needs no signature, and can fail a gate', async () => {
    const { passed, metrics } = await project.ask('models/validate', { model: 'amount' });
    expect(metrics.rmse).toBeCloseTo(expected.rmse, 9);
    expect(passed).toBe(false);
  });
});
