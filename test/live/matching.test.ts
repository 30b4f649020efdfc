import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { importedFiles } from '../../src/extension/live/python-imports.ts';
import { findLogging } from '../../src/extension/live/python-logging.ts';
import { mainMetric } from '../../src/extension/live/ranking.ts';
import { filesMeantBy } from '../../src/extension/live/run-sources.ts';
import { readSites } from '../../src/extension/live/script-readings.ts';
import { findModels } from '../../src/extension/live/yaml-models.ts';
import { lowerIsBetter } from '../../src/protocol/views-metrics.ts';
import { runOf } from './support.ts';

describe("the files that a run's source may mean", () => {
  const files = ['train.py', 'old/train.py', 'src/fit.py', 'shop/fit2.py', 'fit2.py', 'a.ipynb'];
  test.for<[string, ...string[]]>([
    ['/work/shop/train.py', 'train.py'],
    ['/work/shop/old/../train.py', 'train.py'],
    ['train.py', 'train.py', 'old/train.py'],
    ['./old/train.py', 'old/train.py'],
    ['../fit.py', 'src/fit.py'],
    ['src\\Fit.py', 'src/fit.py'],
    ['it.py'],
    ['/work/shop/deleted/train.py'],
    ['/work/shop/shop/train.py'],
    ['/work/bank/train.py'],
    ['/home/ana/shop/train.py', 'train.py'],
    ['C:\\Users\\Ana\\shop\\src\\fit.py', 'src/fit.py'],
    ['/home/ana/shop/shop/fit2.py', 'shop/fit2.py', 'fit2.py'],
    ['a.ipynb', 'a.ipynb'],
    ['/env/site-packages/ipykernel_launcher.py', 'a.ipynb'],
    ['<console>'],
    ['.'],
  ])('%s', ([source, ...expected]) => {
    const whole = (names: string[]) => names.map((name) => `/work/shop/${name}`);
    expect(filesMeantBy(source, whole(files), '/work/shop')).toEqual(whole(expected));
  });
});

test('imports lead to files', async () => {
  const source = 'import a.b as c, d\nfrom e import (f as g,\n h)\nfrom .. import i\n# import j';
  const files = await importedFiles(path.join('p', 'q', 'main.py'), source, ['r']);
  const modules = files.filter((file) => !file.endsWith('__init__.py'));
  expect(modules).toEqual(
    expect.arrayContaining(
      ['r/a/b.py', 'r/d.py', 'r/e.py', 'r/e/f.py', 'r/e/h.py', 'p/i.py'].map(path.normalize),
    ),
  );
  expect(files.join()).not.toMatch(/\b[cgj]\.py/);
});

describe('what each line shows', () => {
  /** `runs` are given oldest first. A reading in brackets is stale. */
  async function shown(source: string, runs: object[], ownerOf?: () => string) {
    const newestFirst = runs.map((run, start_time) => runOf({ ...run, start_time })).reverse();
    const script = { scope: { sources: [] }, runs: newestFirst, ownerOf };
    return [...readSites(await findLogging(source), script).values()].map((readings) =>
      readings
        .map(({ key, run, stale }) =>
          stale ? `(${key}=${run.metrics[key]})` : `${key}=${run.metrics[key]}`,
        )
        .join(' '),
    );
  }

  test('a key goes to the line that spells out most of it', async () => {
    const source = 'log_metric("f1", 1)\nlog_metric(f"f{k}", 1)\nlog_metrics(rest)';
    const metrics = { f10: 1, f2: 2, f1: 3, auc: 4, 'system/cpu': 5 };
    expect(await shown(source, [{ metrics }])).toEqual(['f1=3', 'f2=2 f10=1', 'auc=4']);
  });

  test('what the newest run has yet to log is stale', async () => {
    const source = 'log_metric("loss", 1)\nlog_metric("auc", 1)\nlog_metric("constructor", 1)';
    const runs = [{ metrics: { loss: 1, auc: 2 } }, { metrics: { loss: 3 }, status: 'RUNNING' }];
    expect(await shown(source, runs)).toEqual(['loss=3', '(auc=2)', '']);
  });

  test('blocks with names of their own keep their own runs', async () => {
    const block = (name: string) => `with start_run(run_name="${name}"):\n  log_metric("auc", 1)\n`;
    const runs = [
      { name: 'ridge', metrics: { auc: 1 } },
      { name: 'forest', metrics: { auc: 2 } },
    ];
    expect(await shown(block('ridge') + block('forest') + block('new'), runs)).toEqual([
      'auc=1',
      'auc=2',
      '',
    ]);
    expect(await shown(block('renamed'), runs)).toEqual(['auc=2']);
  });

  test('so do a parent and its nested runs', async () => {
    const source = `with start_run():
  with start_run(nested=True):
    log_metric("auc", 1)
  log_metric("auc", 1)`;
    const runs = [{ metrics: { auc: 1 } }, { parent_run_id: 'p', metrics: { auc: 2 } }];
    expect(await shown(source, runs)).toEqual(['auc=2', 'auc=1']);
  });

  test('an imported module claims only the keys that it names', async () => {
    const source = 'log_metric("loss", 1)\nlog_metrics(scores)';
    const runs = [{ metrics: { loss: 1, auc: 2 } }];
    expect(await shown(source, runs, () => 'via main.py')).toEqual(['loss=1', '']);
  });
});

test('which metric judges a run, and which way', () => {
  expect(mainMetric(['lr', 'loss', 'val_loss', 'test_auc'])).toBe('val_loss');
  expect(mainMetric(['learning_rate', 'epoch', 'reward'])).toBe('reward');
  expect(mainMetric(['lr'])).toBeUndefined();
  const lower = ['val_loss', 'eval/mse', 'meanAbsError', 'valid_0-binary_logloss', 'score_psi'];
  const higher = ['auc', 'r2', 'within_tolerance', 'neg_mean_squared_error', 'glossary_recall'];
  expect([...lower, ...higher].filter(lowerIsBetter)).toEqual(lower);
});

test('models and learners are found in any style, and past a mistake', () => {
  const text = `models:
  price:
    learners:
      linear:
      # forest: {}
      "deep": { use: gradient_boosting }
  flow: { learners: { linear: {}, decision_tree: {} } }
  bare:
tables: [`;
  const written = ({ from, to }) => text.slice(from, to);
  expect(
    findModels(text).map((it) => [written(it), it.learners.map(written), it.linePerLearner]),
  ).toEqual([
    ['price', ['linear', '"deep"'], true],
    ['flow', ['linear', 'decision_tree'], false],
    ['bare', [], false],
  ]);
});
