import { t } from '@vscode/l10n';
import type { Loaded } from '../../protocol/assist.ts';
import { formatTime } from '../../protocol/views-format.ts';
import type { Subject } from '../command.ts';
import { pickRun } from '../experiments/pick-runs.ts';
import { pickVersion } from '../models/pick-model.ts';
import { pick, pickIfSeveral, pickTable } from '../pickers.ts';
import type { Project } from '../projects/project.ts';
import { loadedBy } from './drag-rows.ts';

const MOST_VERSIONS_OFFERED = 200;

export async function pickLoaded(project: Project, subject: Subject): Promise<Loaded> {
  const given = loadedBy(subject);
  if (given) return given;
  const kind = await pick(t('A table, a run or a model?'), [
    { label: t('Table'), value: 'table' },
    { label: t('Run'), value: 'run' },
    { label: t('Model'), value: 'model' },
  ]);
  if (kind === 'run') return { run_id: await pickRun(project) };
  if (kind === 'model') {
    const { name, version } = await pickVersion(project, subject);
    return { model: name, version };
  }
  const table = await pickTable(project, subject, t('Which table?'));
  const commits = await project.ask('tables/history', { table, limit: MOST_VERSIONS_OFFERED });
  const choices = commits.map(({ version, timestamp }) => ({
    label: t('Version {0}', version),
    description: formatTime(timestamp),
    value: version,
  }));
  return { table, version: await pickIfSeveral(t('Which version of {0}?', table), choices, '') };
}
