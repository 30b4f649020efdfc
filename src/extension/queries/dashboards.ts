import { t } from '@vscode/l10n';
import type { ChartAddress } from '../../protocol/charts.ts';
import { execute, type Services, type Subject } from '../command.ts';
import { saveProjectFiles } from '../jobs.ts';
import { showLocation, tellFailure } from '../notifications.ts';
import { pickProject } from '../pickers.ts';
import { onFilesOrTopics } from '../projects/file-changes.ts';
import type { Project } from '../projects/project.ts';

export async function openDashboards(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  await saveProjectFiles(project);
  services.panels.open('dashboards', {
    subject: [project.folder],
    title: t('Dashboards: {0}', project.label),
    async load() {
      const { dashboards } = await project.ask('project/outline', {});
      return { dashboards, revision: Date.now() };
    },
    reloadOn: onFilesOrTopics(project, '**/*.sql', 'project', 'tables'),
    requests: {
      chart: (address, signal) => project.ask('dashboards/chart', address, signal),
      edit: (address) => showDeclaration(project, address).catch(tellFailure),
    },
  });
}

async function showDeclaration(project: Project, address: ChartAddress | null): Promise<void> {
  const { dashboards } = await project.ask('project/outline', {});
  const dashboard = dashboards.find(({ name }) => name === address?.dashboard);
  const chart = address && dashboard?.charts[address.chart];
  await (chart ? showLocation(chart.location) : execute('showDefinition', { project }));
}
