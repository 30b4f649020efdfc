import path from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { createOnRealFiles } from '../../scripts/lib/real-examples.ts';
import { quoteText } from '../../src/core/sql-text.ts';
import { OpenProject } from '../../src/engine/open-project.ts';
import { originRows } from '../../src/training/splits.ts';
import { loadModel } from '../../src/training/stored-model.ts';
import { medallionJson } from '../support/cli.ts';
import { scratchFolder } from '../support/folders.ts';
import { describeWith, PYTHON, SHARED } from '../support/prerequisites.ts';
import { askPeer } from '../support/python.ts';
import { expectFinished, projectAt } from './support.ts';

describeWith([SHARED, PYTHON], 'taxi-tips on the real files', () => {
  const folder = scratchFolder();
  const parquet = (name) => path.join(folder, `${name}.parquet`);
  const open = new OpenProject(folder);
  let result;

  beforeAll(async () => {
    result = await medallionJson(folder, ...(await createOnRealFiles(folder, 'taxi-tips')), 'run');
    return () => open[Symbol.dispose]();
  });

  /** Hands the peers a model's own training and test rows, the latter with their stored scores. */
  async function askPeersAbout(name) {
    using session = await open.lakehouse.session();
    const version = open.registry.production(name)!;
    const model = await loadModel(open.registry.modelFolder(version));
    const scores = await open.lakehouse.read(session, open.project.models.get(name)!.score!.into);
    for (const part of ['train', 'test'] as const) {
      const rows = await originRows(open.lakehouse, session, model, part);
      await session.run(`COPY (FROM (${rows}) JOIN (${scores.sql}) USING (trip_id, month) ORDER BY trip_id)
                         TO ${quoteText(parquet(part))}`);
    }
    const peers = await askPeer('taxi_tips.py', {
      train: parquet('train'),
      test: parquet('test'),
      features: model.inputs.map((column) => column.name),
      target: model.target,
      params: { n_estimators: 150, learning_rate: 0.05, num_leaves: 15 },
    });
    for (const [metric, value] of Object.entries<number>(peers.metrics)) {
      expect(Math.abs(version.metrics[metric] - value), metric).toBeLessThan(1e-9);
    }
    const [boosted] = open.tracking.search({
      filter: `tags.medallion.model = '${name}' AND tags.medallion.learner = 'gradient_boosting'`,
    });
    return { boosted, lightgbm: peers.lightgbm };
  }

  test('the whole job is done, and March has drifted', async () => {
    expect(result.tables[0]).toMatchObject({ name: 'bronze.trips', rows: 52_013 });
    await expectFinished(projectAt(folder), result);
    for (const { status, features } of result.drift) {
      expect(status).not.toBe('GREEN');
      expect(features.find(({ name }) => name === 'hour').status).toBe('RED');
    }
  });

  test("the tip's metrics are scikit-learn's, and its boosted RMSE is within 2% of LightGBM's", async () => {
    const { boosted, lightgbm } = await askPeersAbout('tip_amount');
    expect(Math.abs(boosted.metrics.rmse / lightgbm - 1)).toBeLessThan(0.02);
    expect(boosted.inputs).toEqual({ 'gold.trip_features': 0 });
    expect(open.tracking.metricHistory(boosted.run_id).get('train_loss')).toHaveLength(150);
  });

  test("the classifier's metrics are scikit-learn's, and its AUC is near LightGBM's", async () => {
    const { boosted, lightgbm } = await askPeersAbout('generous_tip');
    expect(Math.abs(boosted.metrics.auc - lightgbm)).toBeLessThan(0.01);
  });

  test('delta-rs reads every table with equal rows', async () => {
    const tables = await medallionJson(folder, 'tables');
    expect(tables).toHaveLength(7);
    await askPeer(
      'delta_rs.py',
      tables.map(({ name }) => ({
        do: 'export',
        engine: 'datafusion',
        table: open.lakehouse.table(name).folder,
        to: parquet(name),
      })),
    );
    using session = await open.lakehouse.session();
    for (const { name, rows } of tables) {
      const ours = `(${(await open.lakehouse.read(session, name)).sql})`;
      const theirs = `FROM read_parquet(${quoteText(parquet(name))})`;
      expect(await session.count(theirs), name).toBe(rows);
      expect(await session.count(`${ours} EXCEPT ALL ${theirs}`), name).toBe(0);
    }
  });
});
