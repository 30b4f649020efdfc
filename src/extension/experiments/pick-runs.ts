import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import { MedallionError } from '../../core/errors.ts';
import type { Run } from '../../protocol/runs.ts';
import { formatRecentTime } from '../../protocol/views-format.ts';
import { answered, pick, plainItem, type Choice } from '../pickers.ts';
import type { Project } from '../projects/project.ts';
import { runIcon, runOutcome } from './describe-run.ts';

const MOST_OFFERED = 500;

async function runChoices(project: Project): Promise<Choice<Run>[]> {
  const runs = await project.ask('runs/search', { limit: MOST_OFFERED });
  if (runs.length === 0) {
    throw new MedallionError(
      'usage',
      t('There are no runs yet. Run "Medallion: Train" to make some.'),
    );
  }
  const names = new Map(runs.map((run) => [run.run_id, run.name]));
  return runs.map((run) => ({
    label: [names.get(run.parent_run_id ?? ''), run.name].filter(Boolean).join(' › '),
    description: [...runOutcome(run), formatRecentTime(run.start_time)].join(' · '),
    iconPath: runIcon(run),
    value: run,
  }));
}

export async function pickRun(project: Project): Promise<string> {
  return (await pick(t('Which run?'), await runChoices(project))).run_id;
}

/** Starts with `first` ticked, or else the runs of the latest training. */
export async function pickRuns(project: Project, first?: string): Promise<string[]> {
  const choices = await runChoices(project);
  const latest = choices.find(({ value }) => value.parent_run_id !== null)?.value.parent_run_id;
  const isTicked = (run: Run): boolean =>
    first ? run.run_id === first : run.parent_run_id === latest;
  const picked = await vscode.window.showQuickPick(
    choices.map((choice) => plainItem({ ...choice, picked: isTicked(choice.value) })),
    {
      placeHolder: t('Tick the runs to compare'),
      canPickMany: true,
      matchOnDescription: true,
      ignoreFocusOut: true,
    },
  );
  return answered(picked?.length ? picked : undefined).map(({ value }) => value.run_id);
}
