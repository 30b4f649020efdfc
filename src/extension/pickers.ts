import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import { MedallionError } from '../core/errors.ts';
import { PROJECT_FILE } from '../protocol/project.ts';
import { countRows } from '../protocol/views-words.ts';
import type { Services, Subject } from './command.ts';
import { plainText } from './plain-text.ts';
import type { Project } from './projects/project.ts';

export interface Choice<Value> extends vscode.QuickPickItem {
  value: Value;
}

/** Ends a command quietly when the user has dismissed one of its questions. */
export function answered<T>(answer: T | undefined): T {
  if (answer === undefined) throw new MedallionError('cancelled', t('Cancelled.'));
  return answer;
}

export function plainItem<Item extends vscode.QuickPickItem>(item: Item): Item {
  const { label, description = '', detail } = item;
  return {
    ...item,
    label: plainText(label),
    description: plainText(description),
    detail: detail && plainText(detail),
  };
}

export async function pick<Value>(question: string, choices: Choice<Value>[]): Promise<Value> {
  const options = { placeHolder: question, matchOnDescription: true, ignoreFocusOut: true };
  return answered(await vscode.window.showQuickPick(choices.map(plainItem), options)).value;
}

/** Asks only where there is a choice to make. `whenNone` says what to do if there is nothing. */
export async function pickIfSeveral<Value>(
  question: string,
  choices: Choice<Value>[],
  whenNone: string,
): Promise<Value> {
  const [first, second] = choices;
  if (!first) throw new MedallionError('usage', whenNone);
  return second ? pick(question, choices) : first.value;
}

export async function pickProject(
  { projects }: Pick<Services, 'projects'>,
  subject: Subject,
): Promise<Project> {
  if (subject.project) return subject.project;
  const file = vscode.window.activeTextEditor?.document.uri;
  const current = file && projects.containing(file);
  const choices = projects.all
    .toSorted((a, b) => Number(b === current) - Number(a === current))
    .map((value) => ({ label: value.label, description: value.whereabouts, value }));
  const whenNone = t(
    'There is no {0} here. Run "Medallion: New Project" to make one.',
    PROJECT_FILE,
  );
  return pickIfSeveral(t('Which project?'), choices, whenNone);
}

/** A project or a connected server, for a command that needs only runs and models. */
export async function pickRunSource(
  services: Pick<Services, 'projects' | 'remotes'>,
  subject: Subject,
): Promise<Project> {
  const { projects, remotes } = services;
  if (subject.project ?? remotes.servers.length === 0) return pickProject(services, subject);
  const choices = [...projects.all, ...remotes.servers].map((value) => ({
    label: value.label,
    description: value.whereabouts,
    value,
  }));
  return pickIfSeveral(t('Which project or server?'), choices, '');
}

/** Most commands find no project in an untrusted workspace. This is for those that need none. */
export function requireTrust(): void {
  if (vscode.workspace.isTrusted) return;
  throw new MedallionError(
    'usage',
    t('Trust this folder first. Until then Medallion runs nothing.'),
  );
}

/** One of the tables that have been built. */
export async function pickTable(
  project: Project,
  subject: Subject,
  question: string,
): Promise<string> {
  if (subject.table) return subject.table;
  const choices = (await project.ask('tables/list', {})).flatMap(({ name, rows, description }) =>
    rows === null
      ? []
      : [{ label: name, description: countRows(rows), detail: description, value: name }],
  );
  return pickIfSeveral(
    question,
    choices,
    t('No table is built yet. Run "Medallion: Build Tables".'),
  );
}
