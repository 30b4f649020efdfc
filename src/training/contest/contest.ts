import { locatedAt } from '../../core/errors.ts';
import { asLoss } from '../../learn/metrics/measure.ts';
import { runSearch } from '../../learn/search/search.ts';
import type { TrainedRun } from '../../protocol/training.ts';
import type { Learner } from '../learners/learner.ts';
import type { ModelContext } from '../stored-model.ts';
import { finishTrial } from './finish.ts';
import { type SearchPlan, candidateCount } from './search-plan.ts';
import { type Training, type Trial, runTrial } from './trial.ts';

export interface Entrant extends SearchPlan {
  learner: Learner;
  /** Ends the search after this many trials, as if its time had run out. */
  stopAfter?: number;
}

/** Runs one learner's trials, adds them to `runs`, and keeps the model of only the best. */
async function searchLearner(
  training: Training,
  { spec, learner, paramsAt, stopAfter = Infinity, ...search }: Entrant,
  { deadline, runs, total }: { deadline: number; runs: TrainedRun[]; total: number },
): Promise<Trial> {
  const { model, metric, task } = training;
  const earlier = runs.length;
  let finished = earlier;
  let started = 0;
  let best: { trial: Trial; loss: number; index: number } | undefined;
  const report = () =>
    task.progress({ message: `Training ${spec.name}`, fraction: finished / total });

  report();
  await runSearch({
    ...search,
    seed: model.search?.seed ?? model.split.seed,
    outOfTime: () => started >= stopAfter || performance.now() >= deadline,
    async evaluate(point, index) {
      started++;
      const name = search.trials > 1 ? `${spec.name} ${index + 1}` : spec.name;
      const params = learner.resolve(paramsAt(point));
      const trial = await runTrial(training, { name, spec, learner, params });
      const loss = asLoss(metric, trial.score);
      // A tie goes to the earlier trial, whichever of them ended first.
      if (!best || loss < best.loss || (loss === best.loss && index < best.index)) {
        best?.trial.fit?.release?.();
        best = { trial, loss, index };
      } else {
        trial.fit?.release?.();
      }
      runs[earlier + index] = trial.run;
      finished++;
      report();
      return loss;
    },
  });
  const ran = runs.length - earlier;
  if (ran < search.trials && performance.now() >= deadline) {
    task.warn(`"max_seconds" allowed ${ran} of the ${search.trials} trials of ${spec.name}.`);
  }
  return best!.trial;
}

/** Tries every candidate, picks the winner without a look at the test rows, and only then tests. */
export async function holdContest(
  training: Training,
  entrants: Entrant[],
  context: ModelContext,
): Promise<{ winner: Trial; runs: TrainedRun[] }> {
  const { model, metric, task } = training;
  const located = <T>({ spec }: Pick<Entrant, 'spec'>, work: () => Promise<T>) =>
    locatedAt(model.locate('learners', spec.name), work);

  const runs: TrainedRun[] = [];
  const total = candidateCount(entrants);
  const end = performance.now() + 1000 * (model.search?.max_seconds ?? Infinity);
  const finalists: Trial[] = [];
  for (const [index, entrant] of entrants.entries()) {
    // The time that is left is shared among the searches still to come.
    const searches = entrants.slice(index).filter(({ trials }) => trials > 1).length;
    const deadline = performance.now() + (end - performance.now()) / Math.max(searches, 1);
    const limits = { deadline, runs, total };
    finalists.push(await located(entrant, () => searchLearner(training, entrant, limits)));
  }

  const winner = finalists.reduce((best, next) =>
    asLoss(metric, next.score) < asLoss(metric, best.score) ? next : best,
  );
  if (!training.lone && Number.isNaN(winner.score)) {
    task.warn(`${metric} is undefined on the validation rows, so the first candidate was kept.`);
  }
  for (const trial of finalists) {
    task.progress({ message: `Testing ${trial.spec.name}` });
    await located(trial, () =>
      finishTrial(training, trial, trial === winner ? context : undefined),
    );
  }
  return { winner, runs };
}
