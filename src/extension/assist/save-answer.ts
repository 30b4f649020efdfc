import { t } from '@vscode/l10n';
import type { Destination } from '../../protocol/assist.ts';
import type { ChartSettings } from '../../protocol/charts.ts';
import type { ProjectEdit } from '../../protocol/project.ts';
import { execute } from '../command.ts';
import { askFor, askForName } from '../inputs.ts';
import { pickIfSeveral } from '../pickers.ts';
import { editProject } from '../projects/edit-project.ts';
import type { Project } from '../projects/project.ts';

function save(project: Project, sql: string, to: Destination): Promise<ProjectEdit> {
  return editProject(project, (text) => project.ask('ask/save', { text, sql, to }));
}

export async function saveTable(project: Project, sql: string): Promise<void> {
  const value = 'gold.answer';
  const table = await askFor({
    prompt: t("The new table's name. Each build will run the query again, over all rows"),
    value,
    valueSelection: ['gold.'.length, value.length],
  });
  const { name } = await save(project, sql, { table: table.trim() });
  await execute('buildTables', { project, table: name });
}

export async function saveChart(
  project: Project,
  { sql, title, chart }: { sql: string; title: string; chart: ChartSettings },
): Promise<void> {
  const { dashboards } = await project.ask('project/outline', {});
  const choices = [
    ...dashboards.map(({ name }) => ({ label: name, value: name })),
    { label: t('New Dashboard…'), value: '' },
  ];
  const dashboard =
    (await pickIfSeveral(t('Which dashboard?'), choices, '')) ||
    (await askForName(t("The new dashboard's name")));
  await save(project, sql, {
    dashboard,
    title: await askForName(t("The chart's title"), title),
    chart,
  });
  await execute('openDashboards', { project });
}
