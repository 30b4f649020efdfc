import { readFileSync } from 'node:fs';
import path from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { openShop } from '../serving/shop.ts';
import { scratchFolder } from '../support/folders.ts';
import { describeWith, PYTHON } from '../support/prerequisites.ts';
import { askPeer } from '../support/python.ts';

const AWKWARD = String.raw`  gold.odd:
    sql: >
      SELECT NULL::INT AS nothing, NULL::TEXT AS "$\x$", [range] AS list, {a: 1} AS nested,
             '\xff'::BLOB AS bytes, 'inf'::DOUBLE AS endless, 1.50 AS money, DATE '9999-12-31' AS never
      FROM range(3)
  gold.none:
    sql: SELECT 1 AS n, 'a' AS t WHERE false
`;

describeWith([PYTHON], 'notebooks and snippets, in a real kernel', () => {
  let shop, shown, files: string[], runId: string;
  const textOf = (file: string) => readFileSync(file, 'utf8');

  beforeAll(async () => {
    shop = await openShop('late', 'cost');
    runId = (await shop.ask('models/train', { model: 'size' })).parent_run_id;
    await shop.ask('tables/build', { tables: ['gold.customers'] }, { bonus: '5000' });
    shop.replace('medallion.yaml', 'tables:\n', `tables:\n${AWKWARD}`);
    await shop.ask('tables/build', { tables: ['gold.odd', 'gold.none'] });
    const subjects = [
      { table: 'gold.odd' },
      { table: 'gold.none' },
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
        subjects.slice(3).map((of) => shop.ask('assist/snippet', { of, language: 'python' })),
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
    expect(shown[2].text).toContain(`[${shop.orders.length} rows x 11 columns]`);
    expect(shown[3].text).toContain('[290 rows x 2 columns]');
    expect(shown[3].text).not.toContain('5000.');
    expect(shown.slice(0, 4).map(({ pictures }) => pictures)).toEqual([2, 1, 2, 1]);
  });

  test('a run and a model of each task get their validation plots', () => {
    for (const { pictures } of shown.slice(4)) expect(pictures).toBeGreaterThanOrEqual(3);
    expect(shown[4].text).toContain('log_loss');
    expect(shown[5].text).toContain('rmse');
  });

  test('a model predicts as Medallion does', async () => {
    await shop.ask('models/score', { model: 'late' });
    const [{ sum }] = await shop.sql('SELECT sum(probability) AS sum FROM gold.late_scores');
    expect(Number(/sum: (\S+)/.exec(shown[6].text)![1])).toBeCloseTo(sum, 4);
  });

  test('snippets load what they stand for', async () => {
    expect(shown[6].text).toContain(`snippets: 290 True ${runId}`);
    const sql = await shop.ask('assist/snippet', { of: { run_id: runId }, language: 'sql' });
    expect(sql).toBe('SELECT * FROM gold.orders VERSION AS OF 0;\n');
  });

  test('no token is in a notebook or in what it shows', () => {
    expect(files.map(textOf).join() + JSON.stringify(shown)).not.toMatch(/[0-9a-f]{48}/);
  });

  test('a notebook is never overwritten', async () => {
    const { file } = await shop.ask('assist/notebook', { table: 'gold.orders' });
    expect([files[2], file].map((it) => path.basename(it))).toEqual([
      'gold-orders-version-0.ipynb',
      'gold-orders-version-0.2.ipynb',
    ]);
  });
});
