import { type LearnerSpec, isBuiltIn, platformOf } from '../../project/learner-schema.ts';
import type { ModelSpec } from '../../project/project.ts';
import type { Origin } from '../data/origin.ts';
import { BinCache } from '../learners/bin-cache.ts';
import { defaultLearners } from '../learners/default-learners.ts';
import type { Learner } from '../learners/learner.ts';
import { linearLearner } from '../learners/linear-learner.ts';
import { treeLearner } from '../learners/tree-learner.ts';
import type { LocalTraining, TrainingServices } from '../platforms.ts';
import type { Entrant } from './contest.ts';
import { planSearch } from './search-plan.ts';

/** Where a model's rows come from, once the platforms of its learners have had their say. */
export async function plannedOrigin(model: ModelSpec, services: TrainingServices): Promise<Origin> {
  const { table, where, lookups, split, learners = [] } = model;
  let origin: Origin = { table, where, lookups, split, versions: services.versions ?? {} };
  for (const name of new Set(learners.flatMap((spec) => platformOf(spec) ?? []))) {
    const platform = await services.platforms.load(name);
    origin = (await platform.plan?.(model, origin, services)) ?? origin;
  }
  return origin;
}

async function openLearners(specs: LearnerSpec[], training: LocalTraining): Promise<Learner[]> {
  const { dataset, platforms, resources, task } = training;
  const bins = new BinCache(dataset, task.signal);
  resources.defer(() => bins[Symbol.asyncDispose]());

  const outside = new Map<LearnerSpec, Learner>();
  for (const [name, group] of Map.groupBy(specs, platformOf)) {
    if (!name) continue;
    const learners = await (await platforms.load(name)).learners(group, training);
    group.forEach((spec, index) => outside.set(spec, learners[index]!));
  }
  return specs.map((spec) => {
    const { kind } = spec;
    if (!isBuiltIn(kind)) return outside.get(spec)!;
    return kind === 'linear' ? linearLearner(dataset) : treeLearner(kind, dataset, bins);
  });
}

/** Each learner of a model with its search. Disposing of them frees their memory and processes. */
export async function openEntrants(
  training: Omit<LocalTraining, 'resources'>,
): Promise<{ entrants: Entrant[] } & AsyncDisposable> {
  const { model, dataset, repeating, task } = training;
  const disposals: (() => Promise<void>)[] = [];
  const resources = { defer: (dispose: () => Promise<void>) => disposals.push(dispose) };
  async function disposeOfAll(): Promise<void> {
    await Promise.all(disposals.map((dispose) => dispose()));
  }

  try {
    const specs = model.learners ?? defaultLearners(dataset);
    const learners = await openLearners(specs, { ...training, resources });
    const entrants = specs.map((spec, index) => ({
      ...planSearch(model, spec, task.warn, learners[index]!.fractional),
      learner: learners[index]!,
      stopAfter: repeating?.trials?.get(spec.name),
    }));
    if ((model.search?.trials ?? 1) > 1 && entrants.every(({ trials }) => trials === 1)) {
      task.warn(
        '"search" has nothing to vary. Give a parameter a list, or a range as { min, max }.',
      );
    }
    return { entrants, [Symbol.asyncDispose]: disposeOfAll };
  } catch (error) {
    await disposeOfAll();
    throw error;
  }
}
