import { t } from '@vscode/l10n';
import type { TableProfile } from '../../protocol/profile.ts';
import type { Views } from '../../protocol/views.ts';
import { execute, type Services, type Subject } from '../command.ts';
import { tellFailure } from '../notifications.ts';
import { pickProject, pickTable } from '../pickers.ts';
import type { Project } from '../projects/project.ts';
import { showResults } from '../queries/results.ts';
import { changesSql } from './changes-sql.ts';
import { gridRequests } from './grid-requests.ts';
import { restoreTable } from './upkeep.ts';

export async function openTable(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  const table = await pickTable(project, subject, t('Which table do you want to open?'));
  // A profile reads the whole table, so the last one outlives a change of tab.
  let profiled: { key: string; profile: TableProfile } | undefined;

  services.panels.open('table', {
    subject: [project.folder, table],
    title: table,
    load: async () => ({ ...(await loadTablePage(project, table)), opensAt: subject.tableVersion }),
    reloadOn: project.onChange('project', 'tables'),
    requests: {
      ...gridRequests(services, project, table.slice(table.lastIndexOf('.') + 1)),
      async profile({ version, committed }, signal) {
        const key = `${version} ${committed}`;
        if (profiled?.key === key) return profiled.profile;
        const profile = await project.ask('tables/profile', { table, version }, signal);
        profiled = { key, profile };
        return profile;
      },
      history: ({ limit }) => project.ask('tables/history', { table, limit }),
      quality: ({ version }) => project.ask('tables/quality', { table, version }),
      showChanges: (version) => showChanges(services, project, table, version).catch(tellFailure),
      restore: (version) => restoreTable(services, project, table, version).catch(tellFailure),
      openInNotebook: (tableVersion) => execute('openInNotebook', { project, table, tableVersion }),
      build: () => execute('buildTables', { project, table }),
    },
  });
}

async function loadTablePage(project: Project, table: string): Promise<Views['table']['data']> {
  const [info, [latest], { tables }] = await Promise.all([
    project.ask('tables/describe', { table }),
    // A table that is not built has no log to read.
    project.ask('tables/history', { table, limit: 1 }).catch(() => []),
    project.ask('project/outline', {}),
  ]);
  if (!info) return { name: table, version: null };
  const writable = !tables.some(({ name, kind }) => name === info.name && kind === 'delta');
  return { ...info, committed: latest?.timestamp ?? '', writable };
}

async function showChanges(
  services: Services,
  project: Project,
  table: string,
  version: number,
): Promise<void> {
  const pageAt = (at: number) =>
    project.ask('tables/page', { source: { table, version: at }, offset: 0, limit: 0 });
  const [before, after] = await Promise.all([pageAt(version - 1), pageAt(version)]);
  showResults(services, project, {
    subject: table,
    title: t('Changes: {0}, version {1}', table, version),
    name: 'changes',
    query: changesSql(table, version, before.columns, after.columns),
  });
}
