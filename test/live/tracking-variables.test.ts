import { expect, test } from 'vitest';
import { linkedRun, printedLinks } from '../../src/extension/server/link-syntax.ts';
import { setsOwnTracking } from '../../src/extension/server/variables.ts';

test("the user's own address or credentials are noticed, and nothing else", () => {
  expect(setsOwnTracking(undefined, { MLFLOW_TRACKING_URI: 'sqlite:///x.db' })).toBe(true);
  expect(setsOwnTracking({ mlflow_tracking_username: 'ana' })).toBe(true);
  expect(setsOwnTracking({ MLFLOW_TRACKING_URI: null })).toBe(true);
  expect(setsOwnTracking({ MLFLOW_TRACKING_URI: '', MLFLOW_EXPERIMENT_NAME: 'x' })).toBe(false);
});

test('both links that the client prints are found', () => {
  const url = 'http://127.0.0.1:5123';
  const [run, experiment] = [`${url}/#/experiments/0/runs/5f2a`, `${url}/#/experiments/12`];
  const line = `🏃 View run at: ${run} ${experiment}.`;
  const found = printedLinks(line).map(({ startIndex, length, ...link }) => ({
    ...link,
    text: line.slice(startIndex, startIndex + length),
  }));
  expect(found).toEqual([
    { url, runId: '5f2a', text: run },
    { url, runId: undefined, text: experiment },
  ]);
});

test("a link's folder may hold any character", () => {
  const folder = '/home/joão/R&D + 100%&id=1';
  expect(linkedRun(`folder=${folder}&id=5f2a`)).toEqual({ folder, runId: '5f2a' });
  expect(linkedRun('folder=/home&id=')).toBeUndefined();
});
