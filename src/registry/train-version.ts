import { digestOf } from '../core/digest.ts';
import type { Task } from '../core/task.ts';
import { areLatest } from '../lakehouse/latest-versions.ts';
import { fingerprinted, MODEL_RULES } from '../project/fingerprint.ts';
import type { ModelSpec, Project } from '../project/project.ts';
import type { ModelVersion } from '../protocol/models.ts';
import type { TrainingResult } from '../protocol/training.ts';
import { learnerCode } from '../training/learner-code.ts';
import type { Services } from './services.ts';

/** The fingerprint of all that a training depends on, apart from the rows. */
export function recipeOf(spec: ModelSpec, { folder }: Project): string {
  const settings = Object.entries({ ...fingerprinted(spec, MODEL_RULES), name: spec.name });
  return digestOf([...settings, ...learnerCode(folder, spec)]);
}

/** Trains a model and registers its best run as a new version in Staging. */
export async function trainVersion(
  { lakehouse, tracking, registry, platforms }: Services,
  spec: ModelSpec,
  task: Task,
): Promise<TrainingResult & { version: number }> {
  const { trainModel } = await import('../training/train-model.ts');
  const { loadModel } = await import('../training/stored-model.ts');

  const recipe = recipeOf(spec, lakehouse.project);
  const result = await trainModel(spec, { lakehouse, tracking, platforms, task });
  const { inputs: signature } = await loadModel(registry.modelFolder(result.best), platforms);
  const source = { runId: result.best.run_id, signature, recipe };
  return { version: registry.register(spec.name, source), ...result };
}

/** The newest version, provided that it was trained with today's settings. */
export function versionAsDeclared(
  { project, registry }: Services,
  spec: ModelSpec,
): ModelVersion | undefined {
  const newest = registry.versions(spec.name).at(-1);
  return newest && registry.recipe(newest) === recipeOf(spec, project) ? newest : undefined;
}

/** The newest version, provided that training again would only repeat it. */
export async function currentVersion(
  services: Services,
  spec: ModelSpec,
): Promise<ModelVersion | undefined> {
  const newest = versionAsDeclared(services, spec);
  return newest && (await areLatest(services.lakehouse, newest.inputs)) ? newest : undefined;
}
