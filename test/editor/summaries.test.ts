import { expect, test } from 'vitest';
import { summarisePipeline, summariseScoring } from '../../src/extension/pipeline/summaries.ts';
import type { PipelineResult } from '../../src/protocol/pipeline.ts';

const summaryOf = (parts: object) => {
  const nothing = { tables: [{ skipped: true }], waiting: [], models: [], scores: [], drift: [] };
  const summary = summarisePipeline({ ...nothing, ...parts } as unknown as PipelineResult);
  return summary.replace('The tables were already up to date. ', '');
};

test.each([
  ['note', 'risk version 2 is ready to promote.'],
  ['serious', 'risk version 2 is in Staging. It has 1 serious finding: Leakage (paid, owed).'],
])('a version that passes its gates, with a %s finding', (severity, summary) => {
  const findings = [{ kind: 'leakage', severity, columns: ['paid', 'owed'] }];
  const validation = { passed: true, checks: [] };
  expect(
    summaryOf({ models: [{ name: 'risk', version: 2, production: 1, validation, findings }] }),
  ).toBe(summary);
});

test('the drift of a replaced version is told apart from that of its successor', () => {
  const drift = [
    { model: 'risk', version: 1, status: 'RED', replaced_by: 2 },
    { model: 'risk', version: 2, status: 'GREEN' },
  ];
  expect(summaryOf({ drift })).toBe(
    'Drift of risk version 1 was RED before version 2 replaced it. Drift of risk is GREEN.',
  );
});

test('rows that kept their scores are not counted as scored', () => {
  const counts = { rows: 1800, unchanged: 300, kept: 1000, replaced: 200, removed: 0 };
  const scoring = {
    ...counts,
    table: 'gold.s',
    version: 3,
    model_version: 2,
    replaced_into: 'gold.old',
  };
  const old =
    '1,000 rows kept their final scores. Replaced 200 scores of other versions. The old scores are in gold.old.';
  expect(summariseScoring('risk', scoring)).toBe(
    `risk version 2 scored 500 rows into gold.s. ${old}`,
  );
  expect(summaryOf({ scores: [scoring] })).toBe(`Scored 500 rows. ${old}`);
});
