import { MedallionError } from '../core/errors.ts';
import type { ModelPlatforms } from '../training/platforms.ts';

/** Each platform's code is loaded on first use. `project` is the project's folder. */
export function modelPlatforms(project: string): ModelPlatforms {
  const refuse = (name: string) =>
    Promise.reject(new MedallionError('unsupported', `${project} cannot use ${name} yet.`));
  return {
    load: (name) => refuse(name),
    openModel: () => refuse('python'),
  };
}
