import * as vscode from 'vscode';
import { MLFLOW_TAGS } from '../../protocol/runs.ts';
import { counted } from '../../protocol/views-format.ts';
import { execute, type Services, type Subject } from '../command.ts';
import { tell } from '../notifications.ts';
import { answered, pickRunSource } from '../pickers.ts';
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

async function askFor(options: vscode.InputBoxOptions): Promise<string> {
  return answered(await vscode.window.showInputBox({ ignoreFocusOut: true, ...options }));
}

const filled = (text: string): string | undefined => (text.trim() ? undefined : 'Type a name.');

export async function renameRun(services: Services, subject: Subject): Promise<void> {
  const { project, run_id } = await chooseRuns(services, subject);
  const { name: value } = await getRun(project, run_id);
  const name = await askFor({ prompt: "The run's name", value, validateInput: filled });
  await project.ask('runs/rename', { run_id, name: name.trim() });
  project.announce(['runs']);
}

export async function noteRun(services: Services, subject: Subject): Promise<void> {
  const { project, run_id } = await chooseRuns(services, subject);
  const before = (await getRun(project, run_id)).tags[MLFLOW_TAGS.note] ?? '';
  // The box holds one line, and would drop the breaks of a note written elsewhere.
  const value = before.replaceAll(/\r?\n/g, '↵');
  const note = (await askFor({ prompt: 'A note on the run', value })).replaceAll('↵', '\n');
  await project.ask('runs/tag', { run_ids: [run_id], key: MLFLOW_TAGS.note, value: note || null });
  project.announce(['runs']);
}

export async function tagRuns(services: Services, subject: Subject): Promise<void> {
  const { project, run_id, run_ids } = await chooseRuns(services, subject);
  const key = (await askFor({ prompt: "The tag's name", validateInput: filled })).trim();
  const { tags } = await getRun(project, run_id);
  const value = await askFor({
    prompt: "The tag's value. Leave it empty to remove the tag",
    value: Object.hasOwn(tags, key) ? tags[key] : '',
  });
  await project.ask('runs/tag', { run_ids, key, value: value || null });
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
    `Deleted ${counted(count, 'run')}. The run table can show and restore deleted runs.`,
    {
      Undo: () => execute('restoreRuns', { project, runId: run_id, selection }),
    },
  );
}

export async function restoreRuns(services: Services, subject: Subject): Promise<void> {
  const { project, run_ids } = await chooseRuns(services, subject);
  await project.ask('runs/lifecycle', { run_ids, to: 'active' });
  project.announce(['runs']);
}
