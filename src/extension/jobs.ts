import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import { toProblem } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import type { Method, Params, Result } from '../protocol/requests.ts';
import type { Services } from './command.ts';
import { tell } from './notifications.ts';
import { plainText } from './plain-text.ts';
import type { Project } from './projects/project.ts';

/** VS Code shows only three notifications at once, so all but the first are left to the log. */
function tellWarnings({ log }: Pick<Services, 'log'>, [first, ...rest]: string[]): void {
  if (first === undefined) return;
  if (rest.length === 0) tell('warning', first);
  else
    tell('warning', t('{0} (And {1} more.)', first, rest.length), {
      [t('Show All')]: () => log.show(),
    });
}

/** Runs `work` under a progress notification, whose Cancel button aborts the task. */
export async function withProgress<T>(
  services: Pick<Services, 'log'>,
  title: string,
  work: (task: Task) => Promise<T>,
): Promise<T> {
  const { log } = services;
  const warnings: string[] = [];
  const location = vscode.ProgressLocation.Notification;
  log.info(title);
  try {
    return await vscode.window.withProgress(
      { title: plainText(title), location, cancellable: true },
      (progress, token) => {
        const cancelling = new AbortController();
        token.onCancellationRequested(() => cancelling.abort());
        return work({
          signal: cancelling.signal,
          // VS Code's bar cannot go back, while each step of a job counts from zero.
          progress: ({ message, fraction, lasting }) => {
            if (lasting) log.info(message);
            const share = fraction === undefined ? '' : ` (${Math.round(fraction * 100)}%)`;
            progress.report({ message: plainText(message) + share });
          },
          warn: (message) => {
            log.warn(message);
            warnings.push(message);
          },
        });
      },
    );
  } catch (error) {
    const { reason, message } = toProblem(error);
    if (reason === 'cancelled')
      vscode.window.setStatusBarMessage(t('{0}: cancelled', plainText(title)), 8000);
    log.error(`${title}: ${message}`);
    throw error;
  } finally {
    tellWarnings(services, warnings);
  }
}

/** The engine reads from disk, and the user means what is on screen. */
export async function saveProjectFiles(project: Project): Promise<void> {
  const unsaved = vscode.workspace.textDocuments.filter(
    ({ isDirty, uri }) => isDirty && project.contains(uri) && /\.(yaml|sql)$/.test(uri.path),
  );
  await Promise.all(unsaved.map(async (document) => document.save()));
}

/** Has the engine do something to a project, with progress, cancelling and diagnostics. */
export async function runJob<M extends Method>(
  services: Pick<Services, 'diagnostics' | 'log'>,
  project: Project,
  title: string,
  method: M,
  params: Params<M>,
): Promise<Result<M>> {
  const { diagnostics } = services;
  await saveProjectFiles(project);
  try {
    const result = await withProgress(services, title, (task) =>
      project.call(method, params, task),
    );
    diagnostics.recordOutcome(project, null);
    return result;
  } catch (error) {
    diagnostics.recordOutcome(project, toProblem(error));
    throw error;
  }
}
