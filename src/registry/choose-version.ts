import { MedallionError } from '../core/errors.ts';
import { declaredModel } from '../project/project.ts';
import type { ModelVersion } from '../protocol/models.ts';
import type { Registry } from './registry.ts';
import type { Services } from './services.ts';

/** The version asked for, or else the newest that is not archived. */
export function candidateVersion(registry: Registry, name: string, wanted?: number): ModelVersion {
  const versions = registry.versions(name);
  const newest = versions.at(-1);
  if (!newest) {
    throw new MedallionError(
      'not-found',
      `${name} has no versions yet. Train one with "medallion train ${name}".`,
    );
  }
  if (wanted === undefined) {
    // A version left in Staging behind a newer Production one was passed over, and stays so.
    const latest = versions.findLast(({ stage }) => stage === 'Staging' || stage === 'Production');
    return latest ?? newest;
  }
  const found = versions.find(({ version }) => version === wanted);
  if (found) return found;
  throw new MedallionError(
    'not-found',
    `${name} has no version ${wanted}. Its newest is ${newest.version}.`,
  );
}

export function productionVersion(registry: Registry, name: string): ModelVersion {
  const production = registry.production(name);
  if (production) return production;
  const { version } = candidateVersion(registry, name);
  throw new MedallionError(
    'not-found',
    `${name} has no version in Production. Promote version ${version} with ` +
      `"medallion promote ${name}".`,
  );
}

/** The model of a run, or of a registered model: its Production version unless one is named. */
export function explainedFolder(
  { project, registry }: Services,
  subject: { run_id: string } | { model: string; version?: number },
): string {
  if ('run_id' in subject) return registry.modelFolder(subject);
  const { name } = declaredModel(project, subject.model);
  const production = subject.version === undefined ? registry.production(name) : undefined;
  return registry.modelFolder(production ?? candidateVersion(registry, name, subject.version));
}
