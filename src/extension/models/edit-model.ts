import { t } from '@vscode/l10n';
import { STAGES, type ModelVersion, type RegisteredModel } from '../../protocol/models.ts';
import type { ModelEdit } from '../../protocol/registry.ts';
import { stageWord } from '../../protocol/views-words.ts';
import type { Services, Subject } from '../command.ts';
import { askFor, askForLines, askForTag } from '../inputs.ts';
import { pick, pickProject } from '../pickers.ts';
import type { Project } from '../projects/project.ts';
import { stageIcon } from './describe-version.ts';
import { pickRegisteredModel, pickVersion, versionChoices } from './pick-model.ts';

const USUAL_ALIASES = ['champion', 'challenger'];

async function edit(project: Project, model: string, change: ModelEdit): Promise<void> {
  await project.ask('models/edit', { model, ...change });
  project.announce(['runs']);
}

/** A model's row stands for the model itself. From the palette it could be a version too. */
async function pickAnnotated(
  project: Project,
  subject: Subject,
): Promise<ModelVersion | (RegisteredModel & { version?: undefined })> {
  if (subject.version !== undefined) return pickVersion(project, subject);
  const model = await pickRegisteredModel(project, subject);
  if (subject.model !== undefined) return model;
  return pick<ModelVersion | RegisteredModel>(t('The model, or one of its versions?'), [
    { label: model.name, value: model },
    ...versionChoices(model),
  ]);
}

export async function describeModel(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  const { name, version, description: before } = await pickAnnotated(project, subject);
  const prompt =
    version === undefined
      ? t('A description of {0}', name)
      : t('A description of {0} version {1}', name, version);
  await edit(project, name, { version, description: await askForLines(prompt, before) });
}

export async function tagModel(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  const { name, version, tags } = await pickAnnotated(project, subject);
  const { key: tag, value } = await askForTag(tags);
  await edit(project, name, { version, tag, value });
}

export async function setAlias(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  const { name, version, aliases } = await pickVersion(project, subject);
  const { versions } = await pickRegisteredModel(project, { model: name });
  const offered = new Set([...USUAL_ALIASES, ...versions.flatMap((each) => each.aliases)]);
  const choices = [...offered].map((alias) => {
    const holder = versions.find((each) => each.aliases.includes(alias));
    return aliases.includes(alias)
      ? { label: t('Remove {0}', alias), value: { alias, version: null } }
      : {
          label: alias,
          description: holder && t('moves from version {0}', holder.version),
          value: { alias, version },
        };
  });
  const chosen = await pick<ModelEdit | undefined>(
    t('Which alias for {0} version {1}?', name, version),
    [...choices, { label: t('Another Alias…'), value: undefined }],
  );
  const prompt = t('An alias, in letters, digits, "_" and "-"');
  await edit(project, name, chosen ?? { alias: (await askFor({ prompt })).trim(), version });
}

export async function changeStage(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  const { name, version, stage: current } = await pickVersion(project, subject);
  const stage = await pick(
    t('Which stage for {0} version {1}? Production takes Promote.', name, version),
    STAGES.filter((value) => value !== current && value !== 'Production').map((value) => ({
      label: stageWord(value),
      iconPath: stageIcon(value),
      value,
    })),
  );
  const why = await askFor({ prompt: t('Why? A reason is optional, and is kept in the history.') });
  await edit(project, name, { version, stage, reason: why.trim() || undefined });
}
