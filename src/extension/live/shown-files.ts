import path from 'node:path';
import * as vscode from 'vscode';
import { PROJECT_FILE } from '../../protocol/project.ts';
import type { Script } from './script-overlay.ts';

export const CHARTS_SETTING = 'medallion.inlineCharts';

export const CHARTED: vscode.DocumentSelector = [
  { language: 'python', scheme: 'file' },
  { language: 'python', scheme: 'vscode-notebook-cell' },
  { pattern: `**/${PROJECT_FILE}`, scheme: 'file' },
];

export const isProjectFile = (file: vscode.Uri): boolean =>
  path.basename(file.fsPath) === PROJECT_FILE;

const isCharted = (document: vscode.TextDocument): boolean =>
  vscode.languages.match(CHARTED, document) > 0;

/** The file that a document is, or is a cell of. Undefined if it gets no charts. */
export function chartedFileOf(document: vscode.TextDocument): Script | undefined {
  if (!isCharted(document)) return undefined;
  if (!vscode.workspace.getConfiguration(undefined, document).get(CHARTS_SETTING)) return undefined;
  if (document.uri.scheme === 'file') return { file: document.uri, documents: [document] };
  for (const notebook of vscode.workspace.notebookDocuments) {
    const documents = notebook.getCells().map((cell) => cell.document);
    if (!documents.includes(document)) continue;
    return { file: notebook.uri, notebook, documents: documents.filter(isCharted) };
  }
  return undefined;
}

export async function toggleInlineCharts(): Promise<void> {
  const settings = vscode.workspace.getConfiguration();
  const inWorkspace = settings.inspect(CHARTS_SETTING)?.workspaceValue !== undefined;
  await settings.update(CHARTS_SETTING, !settings.get(CHARTS_SETTING), !inWorkspace);
}
