import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import { toProblem } from '../../core/errors.ts';
import type { Task } from '../../core/task.ts';

const CTRL_C = '\x03';

/**
 * Shows a job's progress in a terminal, where Ctrl+C or closing it cancels the job. An ordinary
 * terminal or task would not do, since VS Code expands `${…}` in their arguments.
 */
export function inTerminal<T>(name: string, work: (task: Task) => Promise<T>): Promise<T> {
  const output = new vscode.EventEmitter<string>();
  const closing = new vscode.EventEmitter<void>();
  const cancelling = new AbortController();
  const write = (text: string): void => output.fire(text.replace(/\r?\n/g, '\r\n'));
  let hasEnded = false;

  async function run(): Promise<T> {
    let last = t('Finished.');
    try {
      return await work({
        signal: cancelling.signal,
        progress: ({ message }) => write(message),
        warn: (message) => write(`${message}\n`),
      });
    } catch (error) {
      last = toProblem(error).message;
      throw error;
    } finally {
      write(`\n${last} ${t('Press any key to close this terminal.')}\n`);
      hasEnded = true;
    }
  }

  return new Promise((resolve) => {
    const pty: vscode.Pseudoterminal = {
      onDidWrite: output.event,
      onDidClose: closing.event,
      // Whatever is written before it opens is lost.
      open: () => resolve(run()),
      close: () => cancelling.abort(),
      handleInput(keys) {
        if (hasEnded) closing.fire();
        else if (keys.includes(CTRL_C)) cancelling.abort();
      },
    };
    vscode.window.createTerminal({ name, pty, iconPath: new vscode.ThemeIcon('beaker') }).show();
  });
}
