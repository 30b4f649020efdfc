import { t } from '@vscode/l10n';
import { execute, type Services, type Subject } from '../command.ts';
import { pickProject } from '../pickers.ts';
import { pickLiveModel } from './pick-model.ts';

export async function openAbReport(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  const model = await pickLiveModel(project, subject, t('Whose A/B test do you want to see?'));
  // Traffic changes the log every few seconds, so the view loads again only when asked to.
  services.panels.open('ab', {
    subject: [project.folder, model],
    title: t('A/B: {0}', model),
    load: (signal) => project.ask('serving/report', { model }, signal),
    requests: {
      openTable: (table) => execute('openTable', { project, table }),
      promote: (version) => execute('promote', { project, model, version }),
    },
  });
}
