import { t } from '@vscode/l10n';
import { MLFLOW_TAGS } from '../../protocol/runs.ts';
import { plural } from '../../protocol/views-language.ts';
import { execute, type Services, type Subject } from '../command.ts';
import { askForLines, askForName, askForTag } from '../inputs.ts';
import { tell } from '../notifications.ts';
import { pickRunSource } from '../pickers.ts';
import type { Project } from '../projects/project.ts';
import { getRun } from './open-run.ts';
import { pickRun } from './pick-runs.ts';

interface Chosen {
  project: Project;
  /** The run that was clicked. */
  run_id: string;
  /** With the others that are selected. */
  run_ids: string[];
}

async function chooseRuns(services: Services, subject: Subject): Promise<Chosen> {
  const project = await pickRunSource(services, subject);
  const run_id = subject.runId ?? (await pickRun(project));
  const selected = (subject.selection ?? []).flatMap((row) =>
    row.project === project && row.runId ? [row.runId] : [],
  );
  return { project, run_id, run_ids: selected.length > 0 ? selected : [run_id] };
}

export async function renameRun(services: Services, subject: Subject): Promise<void> {
  const { project, run_id } = await chooseRuns(services, subject);
  const { name: value } = await getRun(project, run_id);
  const name = await askForName(t("The run's name"), value);
  await project.ask('runs/rename', { run_id, name });
  project.announce(['runs']);
}

export async function noteRun(services: Services, subject: Subject): Promise<void> {
  const { project, run_id } = await chooseRuns(services, subject);
  const before = (await getRun(project, run_id)).tags[MLFLOW_TAGS.note] ?? '';
  const note = await askForLines(t('A note on the run'), before);
  await project.ask('runs/tag', { run_ids: [run_id], key: MLFLOW_TAGS.note, value: note || null });
  project.announce(['runs']);
}

export async function tagRuns(services: Services, subject: Subject): Promise<void> {
  const { project, run_id, run_ids } = await chooseRuns(services, subject);
  const { tags } = await getRun(project, run_id);
  await project.ask('runs/tag', { run_ids, ...(await askForTag(tags)) });
  project.announce(['runs']);
}

/** A deleted run is only hidden, so this asks no question and offers to undo. */
export async function deleteRuns(services: Services, subject: Subject): Promise<void> {
  const { project, run_id, run_ids } = await chooseRuns(services, subject);
  const count = await project.ask('runs/lifecycle', { run_ids, to: 'deleted' });
  project.announce(['runs']);
  const selection = run_ids.map((runId) => ({ project, runId }));
  tell(
    'info',
    plural(
      count,
      'Deleted {0} run. The run table can show and restore deleted runs.',
      'Deleted {0} runs. The run table can show and restore deleted runs.',
    ),
    {
      [t('Undo')]: () => execute('restoreRuns', { project, runId: run_id, selection }),
    },
  );
}

export async function restoreRuns(services: Services, subject: Subject): Promise<void> {
  const { project, run_ids } = await chooseRuns(services, subject);
  await project.ask('runs/lifecycle', { run_ids, to: 'active' });
  project.announce(['runs']);
}
