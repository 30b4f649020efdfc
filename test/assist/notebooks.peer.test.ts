import { readFileSync } from 'node:fs';
import path from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { openShop } from '../serving/shop.ts';
import { scratchFolder } from '../support/folders.ts';
import { describeWith, PYTHON } from '../support/prerequisites.ts';
import { askPeer } from '../support/python.ts';

describeWith([PYTHON], 'notebooks and snippets, in a real kernel', () => {
  let shop, shown, files: string[], runId: string;
  const textOf = (file: string) => readFileSync(file, 'utf8');

  beforeAll(async () => {
    shop = await openShop('late', 'cost');
    runId = (await shop.ask('models/train', { model: 'size' })).parent_run_id;
    await shop.ask('tables/build', { tables: ['gold.customers'] }, { bonus: '5000' });
    const subjects = [
      { table: 'gold.orders' },
      { table: 'gold.customers', version: 0 },
      { run_id: runId },
      { model: 'cost' },
      { model: 'late', version: 1 },
    ];
    files = [];
    for (const subject of subjects) files.push((await shop.ask('assist/notebook', subject)).file);
    const then = [
      ...(await Promise.all(
        subjects.slice(1).map((of) => shop.ask('assist/snippet', { of, language: 'python' })),
      )),
      'print("snippets:", len(gold_customers), gold_customers.loyalty.max() < 1, run.info.run_id)',
      'print("sum:", round(predictions.probability.sum(), 6))',
    ];
    shown = await askPeer(
      'notebooks.py',
      { files, then, folder: path.dirname(files[0]) },
      { IPYTHONDIR: scratchFolder(), JUPYTER_DATA_DIR: scratchFolder(), MPLBACKEND: 'inline' },
    );
  }, 300_000);

  test('a table is loaded at its version, and plotted', () => {
    expect(shown[0].text).toContain(`[${shop.orders.length} rows x 11 columns]`);
    expect(shown[1].text).toContain('[290 rows x 2 columns]');
    expect(shown[1].text).not.toContain('5000.');
    expect([shown[0].pictures, shown[1].pictures]).toEqual([2, 2]);
  });

  test('a run and a model of each task get their validation plots', () => {
    for (const { pictures } of shown.slice(2)) expect(pictures).toBeGreaterThanOrEqual(3);
    expect(shown[2].text).toContain('log_loss');
    expect(shown[3].text).toContain('rmse');
  });

  test('a model predicts as Medallion does', async () => {
    await shop.ask('models/score', { model: 'late' });
    const [{ sum }] = await shop.sql('SELECT sum(probability) AS sum FROM gold.late_scores');
    expect(Number(/sum: (\S+)/.exec(shown[4].text)![1])).toBeCloseTo(sum, 4);
  });

  test('snippets load what they stand for', async () => {
    expect(shown[4].text).toContain(`snippets: 290 True ${runId}`);
    const sql = await shop.ask('assist/snippet', { of: { run_id: runId }, language: 'sql' });
    expect(sql).toBe('SELECT * FROM gold.orders VERSION AS OF 0;\n');
  });

  test('no token is in a notebook or in what it shows', () => {
    expect(files.map(textOf).join() + JSON.stringify(shown)).not.toMatch(/[0-9a-f]{48}/);
  });

  test('a notebook is never overwritten', async () => {
    const { file } = await shop.ask('assist/notebook', { table: 'gold.orders' });
    expect([files[0], file].map((it) => path.basename(it))).toEqual([
      'gold-orders-version-0.ipynb',
      'gold-orders-version-0.2.ipynb',
    ]);
  });
});
