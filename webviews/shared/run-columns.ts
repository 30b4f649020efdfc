import { t } from '@vscode/l10n';
import { MLFLOW_TAGS, RUN_TAGS, type Run } from '../../src/protocol/runs.ts';
import { orderMetrics, testMetrics } from './metric-words.ts';

/**
 * The metrics worth a column: the one that picked the winner, on the rows where it did so, and then
 * the test metrics. A script names its metrics as it likes, so all of those count.
 */
export function metricColumns(runs: Run[]): string[] {
  const keys = new Set(runs.flatMap((run) => Object.keys(run.metrics)));
  const ranking = runs.map((run) => run.tags[RUN_TAGS.metric]).find(Boolean);
  const deciding = ranking ? [`cv_${ranking}`, `valid_${ranking}`] : [];
  const scripted = runs.flatMap((run) =>
    RUN_TAGS.model in run.tags ? [] : Object.keys(run.metrics),
  );
  const others = orderMetrics([...testMetrics(keys), ...scripted], ranking);
  return [...new Set([...deciding.filter((key) => keys.has(key)), ...others])];
}

/** Names made distinct by a number, since every training has a run of each learner's name. */
export function distinctNames(runs: Run[]): string[] {
  const oldestFirst = runs.toSorted((a, b) => a.start_time - b.start_time);
  const byName = Map.groupBy(oldestFirst, ({ name }) => name);
  return runs.map((run) => {
    const namesakes = byName.get(run.name) ?? [];
    return namesakes.length > 1 ? `${run.name} (${namesakes.indexOf(run) + 1})` : run.name;
  });
}

export function describeCommit({ tags }: Run): string | undefined {
  const commit = tags[MLFLOW_TAGS.commit]?.slice(0, 10);
  return commit && tags[MLFLOW_TAGS.dirty] === 'true' ? t('{0}, with changes', commit) : commit;
}

export function duration({ start_time, end_time }: Run): number | undefined {
  return end_time === null ? undefined : end_time - start_time;
}
