import { globSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { readStored, writeStored } from '../../src/training/stored-file.ts';
import { MODEL_FORMAT, type StoredModel } from '../../src/training/stored-model.ts';
import { scratchProject } from '../support/engine.ts';

/** Synthetic sales of ten shops, whose last 14 days are to be forecast from lags of 1 and 7. */
const FORECAST = `name: forecast
tables:
  gold.lags:
    sql: |
      SELECT *, lag(sold, 1) OVER w AS lag_1, lag(sold, 7) OVER w AS lag_7,
             if(day % 3 = 0 OR day >= 300, NULL, cos(day)) AS offer
      FROM (SELECT shop, day, if(day < 300, 50 + 5 * shop + 20 * (day % 7) + 9 * sin(day * day + shop), NULL) AS sold
            FROM range(10) AS a(shop), range(314) AS b(day))
      WINDOW w AS (PARTITION BY shop ORDER BY day)
models:
  lags:
    table: gold.lags
    where: sold IS NOT NULL
    task: regression
    target: sold
    key: [shop, day]
    split: { time: day }
    learners: { linear: {} }
    promote: auto
    score: { where: sold IS NULL }
`;

test('scoring names the features that rows lack and training had, and only those', async () => {
  const project = scratchProject({ 'medallion.yaml': FORECAST });
  await project.ask('pipeline/run');
  async function warningsOf(where?: string) {
    project.warnings.length = 0;
    await project.ask('models/score', { model: 'lags', where });
    return [...project.warnings];
  }
  const told = await warningsOf();
  expect(told).toEqual([
    expect.stringMatching(
      /^Of the 140 rows .*: "lag_1" in 130 \(0.42% in training\), "lag_7" in 70 \(2.9% in training\)\. .*horizon/,
    ),
  ]);
  expect(await warningsOf('day <= 300')).toEqual([]);

  // Release 0.1.0 did not store the shares, so they come from the training rows.
  for (const file of globSync('.medallion/**/model.json', { cwd: project.folder })) {
    const place = path.join(project.folder, file);
    const { missing, ...rest } = (await readStored<StoredModel>(place, MODEL_FORMAT))!;
    expect(missing).toHaveProperty('lag_1');
    await writeStored(place, 1, rest);
  }
  expect(await warningsOf()).toEqual(told);
  expect(await warningsOf('day <= 300')).toEqual([]);
});
