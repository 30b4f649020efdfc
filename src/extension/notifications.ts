import path from 'node:path';
import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import { toProblem, type Problem, type SourceLocation } from '../core/errors.ts';
import { approveHost } from './approve-host.ts';
import { plainText } from './plain-text.ts';

/** Buttons, by their label. */
export type Actions = Record<string, () => unknown>;

/** Shows a notification, without waiting for it to be answered. */
export function tell(
  level: 'info' | 'warning' | 'error',
  message: string,
  actions: Actions = {},
): void {
  const show = {
    info: vscode.window.showInformationMessage,
    warning: vscode.window.showWarningMessage,
    error: vscode.window.showErrorMessage,
  }[level];
  Promise.resolve(show(plainText(message), ...Object.keys(actions)))
    .then((label) => label && actions[label]?.())
    .catch(tellFailure);
}

export function rangeAt({ line, column }: SourceLocation): vscode.Range {
  return new vscode.Range(line - 1, column - 1, line - 1, column - 1);
}

export async function showLocation(location: SourceLocation): Promise<void> {
  const selection = rangeAt(location);
  await vscode.window.showTextDocument(vscode.Uri.file(location.file), { selection });
}

export function describeProblem({ message, location }: Problem): string {
  return location ? `${path.basename(location.file)}:${location.line}: ${message}` : message;
}

/** Says nothing of work that the user cancelled. */
export function tellFailure(error: unknown): void {
  const problem = toProblem(error);
  const { reason, location, unapproved_host: host } = problem;
  if (reason === 'cancelled') return;
  tell('error', describeProblem(problem), {
    ...(host && { [t('Approve {0}', host)]: () => approveHost(host) }),
    ...(location && { [t('Go to Line')]: () => showLocation(location) }),
  });
}
