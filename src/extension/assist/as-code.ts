import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import type { CodeLanguage } from '../../protocol/assist.ts';
import type { Command, Services, Subject } from '../command.ts';
import { tellFailure } from '../notifications.ts';
import { pickProject } from '../pickers.ts';
import type { Project } from '../projects/project.ts';
import { draggedOf, MIME_TYPE, type Dragged } from './drag-rows.ts';
import { pickLoaded } from './pick-loaded.ts';

export async function openInNotebook(services: Services, subject: Subject): Promise<void> {
  const project = await pickProject(services, subject);
  const { file } = await project.ask('assist/notebook', await pickLoaded(project, subject));
  await vscode.commands.executeCommand('vscode.open', vscode.Uri.file(file));
}

async function codeOf(
  projects: readonly Project[],
  dragged: Dragged[],
  language: CodeLanguage,
): Promise<string> {
  const snippets = await Promise.all(
    dragged.flatMap(
      ({ folder, of }) =>
        projects.find((it) => it.folder === folder)?.ask('assist/snippet', { of, language }) ?? [],
    ),
  );
  // Each snippet has its imports above a blank line, and several may need the same.
  const parts = snippets.map((snippet) => snippet.split('\n\n'));
  const imports = new Set(parts.flatMap((part) => part.slice(0, -1)));
  const statements = parts.map((part) => part.at(-1)).join('');
  return [[...imports].join('\n'), statements].filter(Boolean).join('\n\n');
}

export const copyAs =
  (language: CodeLanguage): Command =>
  async (services, subject) => {
    const project = await pickProject(services, subject);
    const selected = draggedOf(subject.selection ?? []);
    if (selected.length === 0) {
      selected.push({ folder: project.folder, of: await pickLoaded(project, subject) });
    }
    await vscode.env.clipboard.writeText(await codeOf(services.projects.all, selected, language));
    vscode.window.setStatusBarMessage(t('Copied the code that loads it'), 4000);
  };

export function acceptDrops({ projects }: Pick<Services, 'projects'>): vscode.Disposable {
  return vscode.languages.registerDocumentDropEditProvider(['python', 'sql'], {
    async provideDocumentDropEdits({ languageId }, _, transfer) {
      const dragged = JSON.parse((await transfer.get(MIME_TYPE)?.asString()) || '[]') as Dragged[];
      const code = await codeOf(projects.all, dragged, languageId as CodeLanguage).catch(
        tellFailure,
      );
      // As a plain string, a "$" in a path would be read as a snippet's variable.
      return code
        ? new vscode.DocumentDropEdit(new vscode.SnippetString().appendText(code))
        : undefined;
    },
  });
}
