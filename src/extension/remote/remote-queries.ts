import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import { MedallionError } from '../../core/errors.ts';
import { systemOf } from '../../protocol/connections.ts';
import type { Services, Subject } from '../command.ts';
import { pickIfSeveral } from '../pickers.ts';
import type { Project } from '../projects/project.ts';
import { showResults } from '../queries/results.ts';

const PREVIEW_ROWS = 1000;
const DIRECTIVE = /^\s*--\s*connection:\s*(.*?)\s*$/;

export function previewRemoteTable(services: Services, { project, remoteTable }: Subject): void {
  if (!project || !remoteTable) return;
  const { name, sql_name } = remoteTable;
  showResults(services, project, {
    subject: sql_name,
    title: t('Preview: {0}', name),
    name,
    query: `SELECT * FROM ${sql_name} LIMIT ${PREVIEW_ROWS}`,
  });
}

export async function copyTableLocation(_: Services, { remoteTable }: Subject): Promise<void> {
  if (!remoteTable?.location) return;
  await vscode.env.clipboard.writeText(remoteTable.location);
  vscode.window.setStatusBarMessage(t('Copied. Use it as "delta:" in medallion.yaml.'), 8000);
}

export async function newRemoteQuery({ remotes }: Services, subject: Subject): Promise<void> {
  const choices = remotes.catalogs.map((value) => ({ label: value.label, value }));
  const whenNone = t(
    'Nothing is connected. Run "Medallion: Connect to Spark, Databricks or Fabric".',
  );
  const remote =
    subject.project ?? (await pickIfSeveral(t('Which connection?'), choices, whenNone));
  const from = subject.remoteTable?.sql_name;
  const query = from === undefined ? '' : `SELECT *\nFROM ${from}\nLIMIT ${PREVIEW_ROWS}\n`;
  // Not translated: it is read back.
  const content = `-- connection: ${remote.folder}\n${query}`;
  await vscode.window.showTextDocument(
    await vscode.workspace.openTextDocument({ language: 'sql', content }),
  );
}

/** The connection that a file's first line names, which must be one that the user has made. */
export function connectionOf(
  { remotes }: Pick<Services, 'remotes'>,
  document: vscode.TextDocument,
): Project | undefined {
  const name = DIRECTIVE.exec(document.lineAt(0).text)?.[1];
  if (name === undefined || !systemOf(name)) return undefined;
  const remote = remotes.catalogs.find(({ folder }) => folder === name);
  if (remote) return remote;
  throw new MedallionError(
    'usage',
    t(
      'This query is for {0}, which is not connected. Run "Medallion: Connect to Spark, Databricks or Fabric".',
      name,
    ),
  );
}
