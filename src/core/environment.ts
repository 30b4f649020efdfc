import path from 'node:path';
import { MedallionError } from './errors.ts';

/** Holds runs, the registry and artifacts. */
export const STATE_FOLDER = '.medallion';

/** These need no declaring. */
export const USUAL_ENVIRONMENTS = ['dev', 'test', 'prod'];

/** It names folders, so it is in lower case, as some disks ignore the difference. */
export const ENVIRONMENT_NAME = /^[a-z][a-z0-9_-]{0,39}$/;

/** The one chosen with `--env`, a setting or `MEDALLION_ENV`. Child processes inherit it. */
export function currentEnvironment(): string | undefined {
  const name = process.env.MEDALLION_ENV || undefined;
  if (name === undefined || ENVIRONMENT_NAME.test(name)) return name;
  throw new MedallionError('usage', `"${name}" cannot name an environment. Try dev, test or prod.`);
}

/** Each environment has its own, so that nothing done in test can reach prod's registry. */
export function stateFolder(projectFolder: string): string {
  return stateFolderOf(projectFolder, currentEnvironment());
}

export function stateFolderOf(projectFolder: string, environment: string | undefined): string {
  const below = environment === undefined ? [] : ['environments', environment];
  return path.join(projectFolder, STATE_FOLDER, ...below);
}
