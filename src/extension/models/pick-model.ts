import { t } from '@vscode/l10n';
import type { ModelVersion, RegisteredModel } from '../../protocol/models.ts';
import type { Subject } from '../command.ts';
import { pickIfSeveral, type Choice } from '../pickers.ts';
import type { Project } from '../projects/project.ts';
import { describeVersion, inProduction, stageIcon } from './describe-version.ts';

/** One of the models that have a version in Production. */
export async function pickLiveModel(
  project: Project,
  subject: Subject,
  question: string,
): Promise<string> {
  if (subject.model) return subject.model;
  const choices = (await project.ask('models/list', {})).flatMap(({ name, versions }) => {
    const live = inProduction(versions);
    return live ? [{ label: name, description: t('version {0}', live.version), value: name }] : [];
  });
  const whenNone = t('No model is in Production yet. Train one, then run "Medallion: Promote".');
  return pickIfSeveral(question, choices, whenNone);
}

export async function pickRegisteredModel(
  project: Project,
  subject: Subject,
): Promise<RegisteredModel> {
  const choices = (await project.ask('models/list', {}))
    .filter(({ name }) => name === (subject.model ?? name))
    .map((value) => ({ label: value.name, description: value.description, value }));
  const whenNone = t('No model is registered yet. Run "Medallion: Train" to make one.');
  return pickIfSeveral(t('Which model?'), choices, whenNone);
}

/** Newest first. */
export function versionChoices({ versions }: RegisteredModel): Choice<ModelVersion>[] {
  return versions.toReversed().map((value) => ({
    label: t('Version {0}', value.version),
    description: describeVersion(value),
    iconPath: stageIcon(value.stage),
    value,
  }));
}

export async function pickVersion(project: Project, subject: Subject): Promise<ModelVersion> {
  const model = await pickRegisteredModel(project, subject);
  const choices = versionChoices(model).filter(
    ({ value }) => value.version === (subject.version ?? value.version),
  );
  const whenNone = t('{0} has no such version.', model.name);
  return pickIfSeveral(t('Which version of {0}?', model.name), choices, whenNone);
}
