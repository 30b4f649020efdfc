import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import { MedallionError } from '../../core/errors.ts';
import type { ModelVersion, StageChange } from '../../protocol/models.ts';
import { isSerious } from '../../protocol/views-findings.ts';
import { sentences } from '../../protocol/views-words.ts';
import { execute, type Services, type Subject } from '../command.ts';
import { runJob } from '../jobs.ts';
import { tell } from '../notifications.ts';
import { answered, pickIfSeveral, pickProject, pickRunSource } from '../pickers.ts';
import type { Project } from '../projects/project.ts';
import { hasUnityCatalog, promoteByAlias } from '../remote/unity-models.ts';
import { describeVersion, stageIcon } from './describe-version.ts';
import { pickLiveModel } from './pick-model.ts';
import { showFindings } from './review-findings.ts';
import { reviewGates } from './review-gates.ts';

/** Versions in Staging come first, and the newest first among them. */
async function pickCandidate(project: Project, subject: Subject): Promise<ModelVersion> {
  const isStaged = ({ stage }: ModelVersion): number => Number(stage === 'Staging');
  const choices = (await project.ask('models/list', {}))
    .flatMap(({ versions }) => versions)
    .filter(
      ({ name, version }) =>
        name === (subject.model ?? name) && version === (subject.version ?? version),
    )
    .filter(({ stage }) => stage !== 'Production')
    .sort((a, b) => isStaged(b) - isStaged(a) || b.created_at - a.created_at)
    .map((value) => ({
      label: t('{0} version {1}', value.name, value.version),
      description: describeVersion(value),
      iconPath: stageIcon(value.stage),
      value,
    }));
  const whenNone =
    subject.version === undefined
      ? t('No version is waiting to be promoted. Run "Medallion: Train" to make one.')
      : t('Version {0} is already in Production.', subject.version);
  return pickIfSeveral(t('Which version do you want to promote?'), choices, whenNone);
}

async function askReason(title: string): Promise<string> {
  const reason = await vscode.window.showInputBox({
    title,
    prompt: t("Why? The reason is kept in the model's history."),
    ignoreFocusOut: true,
    validateInput: (text) => (text.trim() ? undefined : t('A reason is needed.')),
  });
  return answered(reason).trim();
}

function tellChange(project: Project, { model, version, archived }: StageChange): void {
  const message = sentences(
    t('{0} version {1} is in Production.', model, version),
    archived !== null && t('Version {0} is archived.', archived),
  );
  // Nothing watches a server, and it has no tables to score.
  if (project.isServer) project.announce(['runs']);
  tell(
    'info',
    message,
    project.isServer ? {} : { [t('Score')]: () => execute('score', { project, model }) },
  );
}

export async function promote(services: Services, subject: Subject): Promise<void> {
  const project = await pickRunSource(services, subject);
  if (hasUnityCatalog(project)) return promoteByAlias(services, project, subject);
  const { name: model, version } = await pickCandidate(project, subject);
  const candidate = { model, version };
  const name = t('{0} version {1}', model, version);
  const validation = await runJob(
    services,
    project,
    t('Checking {0}', name),
    'models/validate',
    candidate,
  );
  if (!(await reviewGates(validation, services.media))) return;
  // A failed check asks for a reason below. A finding that no gate counts must not slip past either.
  const serious = validation.findings.filter(isSerious);
  if (validation.passed && serious.length > 0) {
    const question = t('Promote {0} though its metrics are in doubt?', name);
    if (!(await showFindings(question, serious, t('Promote Anyway')))) return;
  }

  const forcing = validation.passed
    ? {}
    : { force: true, reason: await askReason(t('Promote {0} though it did not pass', name)) };
  const params = { ...candidate, ...forcing };
  const promotion = await runJob(
    services,
    project,
    t('Promoting {0}', name),
    'models/promote',
    params,
  );
  if (!promotion.promoted) {
    const message = t(
      '{0} no longer passes, as something changed meanwhile. Run Promote again.',
      name,
    );
    throw new MedallionError('gate', message);
  }
  tellChange(project, promotion);
}

export async function rollBack(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  const model = await pickLiveModel(project, subject, t('Which model do you want to roll back?'));
  const reason = await askReason(t('Put the previous version of {0} back in Production', model));
  const title = t('Rolling back {0}', model);
  tellChange(project, await runJob(services, project, title, 'models/rollback', { model, reason }));
}
