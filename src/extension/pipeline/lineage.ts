import { t } from '@vscode/l10n';
import type { LineageNode } from '../../protocol/pipeline.ts';
import { execute, type Services, type Subject } from '../command.ts';
import { showLocation, tellFailure } from '../notifications.ts';
import { pickProject } from '../pickers.ts';
import { onFilesOrTopics } from '../projects/file-changes.ts';
import type { Project } from '../projects/project.ts';

export async function openLineage(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  services.panels.open('lineage', {
    subject: [project.folder],
    title: t('Lineage: {0}', project.label),
    load: (signal) => project.ask('project/lineage', {}, signal),
    // Any file may be a source, which makes its table stale.
    reloadOn: onFilesOrTopics(project, '**/*', 'project', 'tables', 'runs'),
    requests: {
      open: (node) => openNode(project, node).catch(tellFailure),
      run: () => execute('runPipeline', { project }),
      importFile: () => execute('importFile', { project }),
    },
  });
}

/** Shows what a step made, or where it is declared if it has made nothing. */
async function openNode(project: Project, node: LineageNode): Promise<void> {
  const { kind, name, state, location } = node;
  if (kind === 'table' || (kind === 'scores' && state !== 'absent')) {
    return execute('openTable', { project, table: name });
  }
  if (kind === 'drift' && state !== 'absent') return execute('openDrift', { project, model: name });
  const runId = kind === 'model' ? await runOfModel(project, name) : undefined;
  if (runId) return execute('openRun', { project, runId });
  if (location) await showLocation(location);
}

/** The run behind the version in Production, or else behind the newest. */
async function runOfModel(project: Project, model: string): Promise<string | undefined> {
  const registered = (await project.ask('models/list', {})).find(({ name }) => name === model);
  const versions = registered?.versions.toSorted((a, b) => b.version - a.version) ?? [];
  return (versions.find(({ stage }) => stage === 'Production') ?? versions[0])?.run_id ?? undefined;
}
