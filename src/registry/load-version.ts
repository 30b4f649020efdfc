import type { Task } from '../core/task.ts';
import { declaredModel } from '../project/project.ts';
import type { ModelVersion } from '../protocol/models.ts';
import { readMlModel } from '../training/mlmodel-file.ts';
import { loadModel, type StoredModel } from '../training/stored-model.ts';
import type { Services } from './services.ts';

/** The model of a version or a run, whoever trained it. */
export async function loadVersion(
  services: Services,
  version: ModelVersion | { run_id: string },
  task: Task,
): Promise<StoredModel> {
  const folder = services.registry.modelFolder(version);
  const description = await readMlModel(folder);
  if (!description || description.flavors.includes('medallion') || !('version' in version)) {
    return loadModel(folder, services.platforms);
  }
  const { loggedModel } = await import('../training/logged-model.ts');
  const spec = declaredModel(services.project, version.name);
  return loggedModel(services, { folder, description, spec, time: version.created_at }, task);
}
