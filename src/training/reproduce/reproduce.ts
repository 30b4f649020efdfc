import path from 'node:path';
import { MedallionError } from '../../core/errors.ts';
import type { Task } from '../../core/task.ts';
import { Lakehouse } from '../../lakehouse/lakehouse.ts';
import type { ModelSpec, Project } from '../../project/project.ts';
import type { Reproduction } from '../../protocol/exchange.ts';
import { RUN_TAGS, type Run } from '../../protocol/runs.ts';
import type { TrackingStore } from '../../tracking/tracking-store.ts';
import type { ModelPlatforms } from '../platforms.ts';
import { trainModel } from '../train-model.ts';
import { readRunSettings, SETTINGS_FILE } from './run-settings.ts';
import { checkTablesRemain, projectAsItWas } from './tables-as-read.ts';

/** Release 0.1.0 did not log the first two, and took the mean for the third. */
const REVISED_METRICS = /(pr_auc|brier|^baseline_mae)$/;

/** Repeats the whole training that a run is part of, from what it recorded. Nothing is registered. */
export async function reproduceRun(
  {
    project,
    tracking,
    platforms,
  }: { project: Project; tracking: TrackingStore; platforms: ModelPlatforms },
  runId: string,
  task: Task,
): Promise<Reproduction> {
  const original = trainingOf(tracking, runId);
  const folder = tracking.artifactFolder(original.run_id);
  const settings = await readRunSettings(folder);
  if (!settings) {
    const message = `Run ${original.run_id} has lost its ${SETTINGS_FILE}, so it cannot be reproduced.`;
    throw new MedallionError('not-found', message);
  }
  const {
    name,
    model: { search, ...declared },
    tables,
  } = settings;
  const location = { file: path.join(folder, SETTINGS_FILE), line: 1, column: 1 };
  using lakehouse = new Lakehouse(projectAsItWas(project, tables, location));
  await checkTablesRemain(lakehouse, tables, task);

  const model: ModelSpec = {
    ...declared,
    ...{ name, locate: () => location, gates: [], score: undefined, monitor: undefined },
    // The rule for a positive class that is not declared has changed between releases.
    positive: declared.positive ?? original.params.positive,
    search: search && { ...search, max_seconds: undefined },
  };
  const before = childrenOf(tracking, original);
  const { parent_run_id, best } = await trainModel(model, {
    ...{ lakehouse, tracking, platforms, task },
    versions: Object.fromEntries(Object.entries(tables).map(([table, it]) => [table, it.version])),
    repeating: { run: original, trials: search?.max_seconds ? trialCounts(before) : undefined },
  });

  const again = tracking.run(parent_run_id);
  const differences = [
    ...differing([original], [again]),
    ...differing(before, childrenOf(tracking, again)),
  ].filter(({ key }) => settings.metrics_revision !== undefined || !REVISED_METRICS.test(key));
  return {
    run_id: parent_run_id,
    original_run_id: original.run_id,
    identical: differences.length === 0,
    metrics: best.metrics,
    differences,
  };
}

function trainingOf(tracking: TrackingStore, runId: string): Run {
  const run = tracking.run(runId);
  if (!(RUN_TAGS.model in run.tags)) {
    throw new MedallionError(
      'unsupported',
      `Run ${runId} was not made by "medallion train", so it has no settings to train from. ` +
        'Run the code that logged it again.',
    );
  }
  const training = run.parent_run_id === null ? run : tracking.run(run.parent_run_id);
  if (training.status === 'FINISHED') return training;
  throw new MedallionError(
    'usage',
    `The training ${training.run_id} is ${training.status}, so it has no metrics to reproduce.`,
  );
}

function childrenOf(tracking: TrackingStore, { run_id }: Run): Run[] {
  const children = tracking.search({ parent: run_id, view: 'ALL' });
  return children.filter(({ tags }) => RUN_TAGS.learner in tags).reverse();
}

const learnerOf = ({ tags }: Run): string => tags[RUN_TAGS.learner] ?? '';

/** A search that the clock ended is repeated by count, however fast this machine is. */
function trialCounts(trials: Run[]): Map<string, number> {
  return new Map([...Map.groupBy(trials, learnerOf)].map(([name, runs]) => [name, runs.length]));
}

/** Runs are paired by learner and params, since names can be edited and times can tie. */
function differing(before: Run[], after: Run[]): Reproduction['differences'] {
  const identity = (run: Run): string =>
    run.parent_run_id === null ? '' : JSON.stringify([learnerOf(run), Object.entries(run.params)]);
  const [then, now] = [Map.groupBy(before, identity), Map.groupBy(after, identity)];
  return [...new Set([...then.keys(), ...now.keys()])].flatMap((trial) => {
    const [a, b] = [then.get(trial)?.[0], now.get(trial)?.[0]];
    return Object.keys({ ...a?.metrics, ...b?.metrics })
      .map((key) => ({
        run: (a ?? b)?.name ?? '',
        key,
        original: a?.metrics[key] ?? null,
        now: b?.metrics[key] ?? null,
      }))
      .filter((pair) => !Object.is(pair.original, pair.now));
  });
}
