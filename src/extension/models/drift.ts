import { execute, type Services, type Subject } from '../command.ts';
import { runJob } from '../jobs.ts';
import { pickProject } from '../pickers.ts';
import { pickLiveModel } from './pick-model.ts';

export async function checkDrift(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  const model = await pickLiveModel(
    project,
    subject,
    'Which model do you want to check for drift?',
  );
  await runJob(services, project, `Checking ${model} for drift`, 'models/drift', { model });
  await openDrift(services, { project, model });
}

/** Shows the model's latest report. */
export async function openDrift(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  const model = await pickLiveModel(project, subject, 'Whose drift report do you want to see?');
  services.panels.open('drift', {
    subject: [project.folder, model],
    title: `Drift: ${model}`,
    load: (signal) => project.ask('drift/latest', { model }, signal),
    reloadOn: project.onChange('runs'),
    requests: {
      check: () => execute('checkDrift', { project, model }),
      train: () => execute('train', { project, model }),
    },
  });
}
