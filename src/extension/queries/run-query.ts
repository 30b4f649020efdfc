import { t } from '@vscode/l10n';
import path from 'node:path';
import * as vscode from 'vscode';
import { MedallionError } from '../../core/errors.ts';
import type { Services, Subject } from '../command.ts';
import { pickProject } from '../pickers.ts';
import { connectionOf } from '../remote/remote-queries.ts';
import { showResults } from './results.ts';

/** Runs what is selected in a `.sql` file, or else all of it, saved or not. */
export async function runQuery(services: Services, subject: Subject): Promise<void> {
  const editor = subject.file
    ? await editorOf(subject.file)
    : (vscode.window.activeTextEditor ?? vscode.window.visibleTextEditors.find(holdsSql));
  if (!editor || !holdsSql(editor)) {
    throw new MedallionError('usage', t('Open a .sql file, then run its query.'));
  }
  const { document, selection } = editor;
  const project = await pickProject(services, {
    project: connectionOf(services, document) ?? services.projects.containing(document.uri),
  });
  const start = selection.isEmpty ? new vscode.Position(0, 0) : selection.start;
  const { base, name } = path.parse(document.fileName);
  showResults(services, project, {
    subject: document.uri.toString(),
    title: t('Results: {0}', base),
    name,
    query: document.getText(selection.isEmpty ? undefined : selection),
    origin: { file: document.fileName, line: start.line + 1, column: start.character + 1 },
    beside: vscode.ViewColumn.Beside,
    onFailure: services.queryProblems.watchRun(document),
  });
}

function holdsSql({ document }: vscode.TextEditor): boolean {
  return document.languageId === 'sql' || document.fileName.endsWith('.sql');
}

async function editorOf(file: vscode.Uri): Promise<vscode.TextEditor> {
  const active = vscode.window.activeTextEditor;
  const isActive = active?.document.uri.toString() === file.toString();
  return isActive ? active : vscode.window.showTextDocument(file);
}
