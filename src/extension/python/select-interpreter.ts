import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import { PYTHON_SETTING, namedInterpreter, pythonExtension } from './interpreter.ts';

/** Changes whichever choice is in force: the Python extension's, or Medallion's own setting. */
export async function selectInterpreter(): Promise<void> {
  const named = namedInterpreter();
  if (!named && (await pythonExtension())) {
    await vscode.commands.executeCommand('python.setInterpreter');
    return;
  }
  const typed = await vscode.window.showInputBox({
    title: t('Python for Medallion'),
    prompt: t('The full path of an interpreter or an environment. Leave it empty for the default.'),
    value: named,
    ignoreFocusOut: true,
  });
  if (typed === undefined) return;
  await vscode.workspace
    .getConfiguration()
    .update(PYTHON_SETTING, typed.trim() || undefined, vscode.ConfigurationTarget.Global);
}
