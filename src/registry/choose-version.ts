import { MedallionError } from '../core/errors.ts';
import { suggest } from '../core/suggest.ts';
import { declaredModel } from '../project/project.ts';
import type { ModelVersion, VersionChoice } from '../protocol/models.ts';
import { PROJECT_FILE } from '../protocol/project.ts';
import { isLatest } from './aliases.ts';
import type { Registry } from './registry.ts';
import type { Services } from './services.ts';
import { stageNamed } from './stages.ts';

/** The name of a model that the project declares or the registry holds. */
export function knownModel({ project, registry }: Services, name: string): string {
  if (project.models.has(name) || registry.versions(name).length > 0) return name;
  const known = new Set([...project.models.keys(), ...registry.models().map((it) => it.name)]);
  throw new MedallionError(
    'usage',
    `${PROJECT_FILE} declares no model "${name}", and none is registered. ${suggest(name, [...known])}`,
  );
}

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
    const latest = versions.findLast(({ stage }) => stage !== 'Archived');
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

/** The version that a stage, an alias or a number stands for now. */
export function chosenVersion(
  registry: Registry,
  name: string,
  choice: VersionChoice,
): ModelVersion {
  const found = findVersion(registry, name, choice);
  if (found) return found;
  const { stage = 'Production', alias, version } = choice;
  const newest = candidateVersion(registry, name, version);
  if (alias === undefined && stageNamed(stage) === 'Production') {
    return productionVersion(registry, name);
  }
  throw new MedallionError(
    'not-found',
    alias === undefined
      ? `${name} has no version in ${stageNamed(stage)}. "medallion models" lists its versions.`
      : `No version of ${name} has the alias "${alias}". Give it to one with ` +
          `"medallion alias ${name} ${alias} --version ${newest.version}".`,
  );
}

export function findVersion(
  registry: Registry,
  name: string,
  { stage, alias, version }: VersionChoice,
): ModelVersion | undefined {
  if ([stage, alias, version].filter((given) => given !== undefined).length > 1) {
    throw new MedallionError('usage', 'Give only one of --stage, --alias and --version.');
  }
  const versions = registry.versions(name);
  if (version !== undefined) return versions.find((each) => each.version === version);
  if (alias !== undefined) {
    return versions.findLast(({ aliases }) => isLatest(alias) || aliases.includes(alias));
  }
  const wanted = stageNamed(stage ?? 'Production');
  return versions.findLast((each) => each.stage === wanted);
}

/** The model of a run, or of a registered model: its Production version unless one is named. */
export function explainedVersion(
  { project, registry }: Services,
  subject: { run_id: string } | { model: string; version?: number },
): ModelVersion | { run_id: string } {
  if ('run_id' in subject) return subject;
  const { name } = declaredModel(project, subject.model);
  const production = subject.version === undefined ? registry.production(name) : undefined;
  return production ?? candidateVersion(registry, name, subject.version);
}
