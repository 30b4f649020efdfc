import { t } from '@vscode/l10n';
import { execute, type Services, type Subject } from '../command.ts';
import { runJob } from '../jobs.ts';
import { tell } from '../notifications.ts';
import { pickProject } from '../pickers.ts';
import { summariseScoring } from '../pipeline/summaries.ts';
import { pickLiveModel, pickVersion } from './pick-model.ts';

export async function score(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  const model = await pickLiveModel(project, subject, t('Which model do you want to score with?'));
  const scoring = await runJob(services, project, t('Scoring with {0}', model), 'models/score', {
    model,
    version: subject.version,
  });
  const { table } = scoring;
  tell('info', summariseScoring(model, scoring), {
    [t('Open Table')]: () => execute('openTable', { project, table }),
    [t('Check Drift')]: () => execute('checkDrift', { project, model }),
  });
}

export async function scoreWithVersion(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  const { name: model, version } = await pickVersion(project, subject);
  await score(services, { project, model, version });
}
