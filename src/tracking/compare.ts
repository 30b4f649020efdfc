import type { Run, RunComparison } from '../protocol/runs.ts';

/** Every param, table version and metric that is not the same in all of the runs. */
export function compareRuns(runs: Run[]): RunComparison {
  const differences = (['params', 'inputs', 'metrics'] as const).flatMap((kind) =>
    [...new Set(runs.flatMap((run) => Object.keys(run[kind])))]
      .sort()
      .map((key) => ({ kind, key, values: runs.map((run) => run[kind][key] ?? null) }))
      .filter(({ values }) => new Set(values).size > 1),
  );
  return { runs, differences };
}
