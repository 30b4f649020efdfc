import type { ModelPlatforms } from '../training/platforms.ts';
import { loadSparkLearners } from './spark.ts';

/** Each platform's code is loaded on first use. `project` is the project's folder. */
export function modelPlatforms(project: string): ModelPlatforms {
  return {
    async load(name) {
      if (name === 'python') {
        return (await import('../platforms/python/python-platform.ts')).pythonPlatform;
      }
      return loadSparkLearners();
    },
    async openModel(model, task) {
      const { openModel } = await import('../platforms/python/open-model.ts');
      return openModel(project, model, task);
    },
  };
}
