import { t } from '@vscode/l10n';
import { MedallionError } from '../../core/errors.ts';
import type { ModelPage } from '../../protocol/views-model.ts';
import { execute, type Services, type Subject } from '../command.ts';
import { pickProject } from '../pickers.ts';
import type { Project } from '../projects/project.ts';
import { pickRegisteredModel } from './pick-model.ts';

async function loadPage(project: Project, name: string): Promise<ModelPage> {
  const [models, history, outline] = await Promise.all([
    project.ask('models/list', {}),
    project.ask('models/history', { model: name }),
    project.ask('project/outline', {}),
  ]);
  const model = models.find((each) => each.name === name);
  if (!model) throw new MedallionError('not-found', t('{0} is no longer registered.', name));
  return { model, history, isDeclared: outline.models.some((each) => each.name === name) };
}

export async function openModel(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  const { name: model } = await pickRegisteredModel(project, subject);
  services.panels.open('model', {
    subject: [project.folder, model],
    title: t('Model: {0}', model),
    load: () => loadPage(project, model),
    reloadOn: project.onChange('runs', 'project'),
    requests: {
      act: ({ command, version }) => execute(command, { project, model, version }),
      openRun: (runId) => execute('openRun', { project, runId }),
      columns: (_, signal) => project.ask('models/scoredColumns', { model }, signal),
      errors: (params, signal) => project.ask('models/errors', { model, ...params }, signal),
    },
  });
}
