import { RUN_TAGS, type Run } from '../../src/protocol/runs.ts';
import { orderMetrics, testMetrics } from './metric-words.ts';

/**
 * The metrics worth a column: the one that picked the winner, on the rows where it did so, and then
 * the test metrics.
 */
export function metricColumns(runs: Run[]): string[] {
  const keys = new Set(runs.flatMap((run) => Object.keys(run.metrics)));
  const ranking = runs.map((run) => run.tags[RUN_TAGS.metric]).find(Boolean);
  const deciding = ranking ? [`cv_${ranking}`, `valid_${ranking}`] : [];
  return [...deciding.filter((key) => keys.has(key)), ...orderMetrics(testMetrics(keys), ranking)];
}

/** Names made distinct by a number, since every training has a run of each learner's name. */
export function distinctNames(runs: Run[]): string[] {
  return runs.map((run) => {
    const namesakes = runs.filter(({ name }) => name === run.name);
    const place = namesakes.toSorted((a, b) => a.start_time - b.start_time).indexOf(run) + 1;
    return namesakes.length > 1 ? `${run.name} (${place})` : run.name;
  });
}

export function duration({ start_time, end_time }: Run): number | undefined {
  return end_time === null ? undefined : end_time - start_time;
}
