import { counted } from '../../protocol/views-format.ts';
import { execute, type Services, type Subject } from '../command.ts';
import { runJob } from '../jobs.ts';
import { tell } from '../notifications.ts';
import { pickProject } from '../pickers.ts';
import { pickLiveModel, pickVersion } from './pick-model.ts';

export async function score(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  const model = await pickLiveModel(project, subject, 'Which model do you want to score with?');
  const scoring = await runJob(services, project, `Scoring with ${model}`, 'models/score', {
    model,
    version: subject.version,
  });
  const { table, rows, model_version } = scoring;
  tell('info', `${model} version ${model_version} scored ${counted(rows, 'row')} into ${table}.`, {
    'Open Table': () => execute('openTable', { project, table }),
    'Check Drift': () => execute('checkDrift', { project, model }),
  });
}

export async function scoreWithVersion(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  const { name: model, version } = await pickVersion(project, subject);
  await score(services, { project, model, version });
}
