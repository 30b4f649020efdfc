import { declaredModel, scoreSpecOf } from '../project/project.ts';
import type { RegistryJobs, RegistryQueries, ScoringRequest } from '../protocol/registry.ts';
import type { Task } from '../core/task.ts';
import { inTurn } from '../core/turns.ts';
import { chosenVersion, knownModel } from '../registry/choose-version.ts';
import { editModel } from '../registry/edit-model.ts';
import type { Handlers } from './handler.ts';
import type { OpenProject } from './open-project.ts';

export const registryQueries: Handlers<keyof RegistryQueries> = {
  'models/history': ({ registry }, { model }) => registry.history(model),

  async 'models/scoredColumns'({ project, lakehouse }, { model }) {
    const { table, bands } = scoreSpecOf(declaredModel(project, model));
    const columns = (await lakehouse.describe(table))?.columns ?? [];
    return [bands ? 'risk_band' : [], 'prediction', columns.map(({ name }) => name)].flat();
  },

  'models/edit'(open, { model, ...edit }) {
    editModel(open, model, edit);
    return null;
  },
};

/** Finds the version before anything is built for it. */
async function readyToScore(
  open: OpenProject,
  request: ScoringRequest & { model: string },
  task: Task,
) {
  const { prepareFor } = await import('../pipeline/prepare.ts');
  const { scoringVersion } = await import('../scoring/score-plan.ts');
  const spec = declaredModel(open.project, request.model);
  scoringVersion(open.registry, spec, request);
  await prepareFor(open, 'scores', spec, task);
  return spec;
}

export const registryJobs: Handlers<keyof RegistryJobs> = {
  async 'models/validate'(open, { model: name, version }, task) {
    const { validateModel } = await import('../registry/validate.ts');
    return validateModel(open, { name }, version, task);
  },

  async 'models/promote'(open, { model: name, ...request }, task) {
    const { promoteModel } = await import('../registry/validate.ts');
    const { keepBaseline } = await import('../monitoring/baseline.ts');
    const promotion = await promoteModel(open, { name }, request, task);
    if (promotion.promoted) await keepBaseline(open, name, task);
    return promotion;
  },

  'models/rollback': (open, { model, reason }) =>
    open.registry.rollback(knownModel(open, model), reason),

  async 'models/score'(open, request, task) {
    const { scoreModel } = await import('../scoring/score.ts');
    const spec = await readyToScore(open, request, task);
    const into = request.into ?? scoreSpecOf(spec).into;
    return inTurn(open.folder, into, task, () => scoreModel(open, spec, request, task));
  },

  async 'models/errors'(open, request, task) {
    const { summariseErrors } = await import('../scoring/error-summary.ts');
    return summariseErrors(open, await readyToScore(open, request, task), request, task);
  },

  async 'models/export'(open, request) {
    const { exportVersion } = await import('../registry/export-version.ts');
    const name = knownModel(open, request.model);
    return exportVersion(open, chosenVersion(open.registry, name, request), request);
  },
};
