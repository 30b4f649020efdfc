import { RUN_TAGS, type Run } from '../../protocol/runs.ts';
import type { Project } from '../projects/project.ts';
import { action, MOST_COMPARED, runLenses } from './lenses.ts';
import { readingOf, type Annotation, type Overlay, type Reading } from './readings.ts';
import type { ModelEntry } from './yaml-models.ts';

const CURVES = ['valid_loss', 'train_loss'];

/** A learner's curve and score: of the trial under way, or else of the one that was tested. */
async function readLearner(
  project: Project,
  scope: { model: string; learner: string },
  training: Run,
): Promise<Reading[]> {
  const metric = training.tags[RUN_TAGS.metric] ?? '';
  const [trials, tested] = await Promise.all([
    project.ask('live/runs', { scope }),
    project.ask('live/runs', { scope, key: metric }),
  ]);
  const [newest] = trials;
  if (!newest) return [];
  const context = { scope, currentSince: training.start_time };
  const isTested = tested[0]?.parent_run_id === newest.parent_run_id;
  const runs = isTested ? tested : trials;
  const shown = runs.filter(({ parent_run_id }) => parent_run_id === newest.parent_run_id);
  const firstOf = (keys: string[]): Reading[] =>
    keys
      .filter((key) => shown.some(({ metrics }) => Object.hasOwn(metrics, key)))
      .slice(0, 1)
      .flatMap((key) => readingOf(key, runs, context));
  return [...firstOf(CURVES), ...firstOf([metric, `cv_${metric}`, `valid_${metric}`])];
}

async function overlayOfModel(project: Project, entry: ModelEntry): Promise<Overlay> {
  const { name: model, from, to } = entry;
  const trainings = await project.ask('live/runs', { scope: { model } });
  const train = action('train', { project, model });
  const [latest] = trainings;
  if (!latest)
    return { annotations: [], lenses: runLenses(project, from, { train, compared: [] }) };

  const key = latest.tags[RUN_TAGS.metric] ?? '';
  const [best, trials] = await Promise.all([
    project.ask('live/best', { scope: { model }, key }),
    project.ask('runs/search', { parent: latest.run_id, limit: MOST_COMPARED }),
  ]);
  // Learners that the file leaves to the default have no line but the model's.
  const tried = new Set(trials.flatMap(({ tags }) => tags[RUN_TAGS.learner] ?? []).reverse());
  const learners =
    entry.learners.length > 0 ? entry.learners : [...tried].map((name) => ({ name, from, to }));
  const annotations = learners.map(async ({ name, ...place }): Promise<Annotation> => {
    const readings = await readLearner(project, { model, learner: name }, latest);
    if (entry.linePerLearner) return { ...place, readings };
    return { ...place, readings: readings.slice(-1).map((it) => ({ ...it, owner: name })) };
  });
  const compared = trials.length > 1 ? trials : trainings.slice(0, MOST_COMPARED);
  return {
    annotations: await Promise.all(annotations),
    lenses: runLenses(project, from, {
      latest,
      best: best ? { run: best, key } : undefined,
      train,
      compared,
    }),
  };
}

export async function modelOverlay(project: Project, text: string): Promise<Overlay> {
  const { findModels } = await import('./yaml-models.ts');
  const overlays = await Promise.all(findModels(text).map((it) => overlayOfModel(project, it)));
  return {
    annotations: overlays.flatMap(({ annotations }) => annotations),
    lenses: overlays.flatMap(({ lenses }) => lenses),
  };
}
