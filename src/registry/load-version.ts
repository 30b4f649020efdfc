import type { Task } from '../core/task.ts';
import type { ModelVersion } from '../protocol/models.ts';
import { loadModel, type StoredModel } from '../training/stored-model.ts';
import type { Services } from './services.ts';

/** The model of a version or a run, whoever trained it. */
export async function loadVersion(
  services: Services,
  version: ModelVersion | { run_id: string },
  task: Task,
): Promise<StoredModel> {
  task.signal.throwIfAborted();
  return loadModel(services.registry.modelFolder(version), services.platforms);
}
