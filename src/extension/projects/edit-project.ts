import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import { MedallionError } from '../../core/errors.ts';
import { PROJECT_FILE, type ProjectEdit } from '../../protocol/project.ts';
import type { Project } from './project.ts';

/** Applies the engine's edit through the editor, so that it can be undone, then saves and shows it. */
export async function editProject(
  project: Project,
  plan: (text: string) => Promise<ProjectEdit>,
): Promise<ProjectEdit> {
  const document = await vscode.workspace.openTextDocument(project.file);
  const { version } = document;
  const edit = await plan(document.getText());
  const start = document.positionAt(edit.offset);
  const change = new vscode.WorkspaceEdit();
  const replaced = new vscode.Range(start, document.positionAt(edit.offset + edit.remove));
  change.replace(project.file, replaced, edit.insert);
  if (document.version !== version || !(await vscode.workspace.applyEdit(change))) {
    throw new MedallionError('conflict', t('{0} changed meanwhile. Try again.', PROJECT_FILE));
  }
  if (!(await document.save()) && document.isDirty) {
    throw new MedallionError(
      'system',
      t('{0} could not be saved. Save it, then go on.', PROJECT_FILE),
    );
  }
  const selection = new vscode.Range(start, document.positionAt(edit.offset + edit.insert.length));
  await vscode.window.showTextDocument(document, { selection, preview: false });
  return edit;
}
