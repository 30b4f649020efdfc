import { readFile } from 'node:fs/promises';
import path from 'node:path';
import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import { PYTHON_ON_PATH } from '../../core/python-location.ts';
import type { Services } from '../command.ts';
import { oneAtATime } from '../one-at-a-time.ts';
import type { Project } from '../projects/project.ts';
import { PYTHON_SETTING, interpreterFor, pythonExtension } from './interpreter.ts';

async function hasPythonLearner({ file }: Project): Promise<boolean> {
  return /\buse"?:\s*["']?python:/.test(await readFile(file.fsPath, 'utf8').catch(() => ''));
}

/** Nearly every interpreter is called python, so it goes by its environment's name. */
function shortName(python: string): string {
  const [, environment] = /([^/\\]+)[/\\](?:bin|Scripts)[/\\][^/\\]+$/.exec(python) ?? [];
  return environment && !/^(usr|local)$/.test(environment) ? environment : path.basename(python);
}

/** Shows in the status bar which Python trains a project's `python:` learners. */
export function showInterpreter({ projects }: Pick<Services, 'projects'>): vscode.Disposable {
  const item = vscode.window.createStatusBarItem(
    'medallion.python',
    vscode.StatusBarAlignment.Right,
  );
  item.name = t('Python for Medallion');
  item.command = 'medallion.selectInterpreter';
  let selection: vscode.Disposable | undefined;

  const refresh = oneAtATime(async () => {
    const edited = vscode.window.activeTextEditor?.document.uri;
    const current = edited && projects.containing(edited);
    for (const project of current ? [current] : projects.all) {
      if (!(await hasPythonLearner(project))) continue;
      selection ??= (await pythonExtension())?.environments.onDidChangeActiveEnvironmentPath(
        update,
      );
      const python = (await interpreterFor(project.file)) ?? PYTHON_ON_PATH;
      item.text = t('Medallion Python: {0}', shortName(python));
      item.tooltip = t('Python learners and models run in {0}. Click to change it.', python);
      item.show();
      return;
    }
    item.hide();
  });
  const update = (): void => void refresh();

  update();
  return vscode.Disposable.from(
    item,
    { dispose: () => void selection?.dispose() },
    projects.onDidChangeList(update),
    projects.onDidChange(update),
    vscode.window.onDidChangeActiveTextEditor(update),
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration(PYTHON_SETTING)) update();
    }),
  );
}
