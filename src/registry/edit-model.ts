import { MedallionError } from '../core/errors.ts';
import type { ModelEdit } from '../protocol/registry.ts';
import { deleteAlias, setAlias } from './aliases.ts';
import { deleteRegistryTag, setDescription, setRegistryTag } from './annotations.ts';
import { candidateVersion, chosenVersion, knownModel } from './choose-version.ts';
import type { Services } from './services.ts';
import { moveVersion, stageNamed } from './stages.ts';

/** Every change to a registered model that needs no gate. */
export function editModel(services: Services, model: string, edit: ModelEdit): void {
  const { registry, tracking } = services;
  const { database } = tracking;
  const name = knownModel(services, model);
  const subject = { name, version: edit.version ?? undefined };
  const found = candidateVersion(registry, name, subject.version);

  if ('description' in edit) {
    setDescription(database, subject, edit.description);
  } else if ('tag' in edit) {
    if (edit.value === null) deleteRegistryTag(database, subject, edit.tag);
    else setRegistryTag(database, subject, { key: edit.tag, value: edit.value });
  } else if ('alias' in edit) {
    const { alias } = edit;
    if (edit.version !== null) setAlias(database, found, alias);
    else deleteAlias(database, chosenVersion(registry, name, { alias }).name, alias);
  } else {
    const stage = stageNamed(edit.stage);
    if (stage === 'Production') {
      throw new MedallionError(
        'usage',
        `A version enters Production through its gates. Use "medallion promote ${name} --version ${found.version}".`,
      );
    }
    const why = { action: 'stage', reason: edit.reason } as const;
    moveVersion(database, found, { stage, archive: false, why });
  }
}
