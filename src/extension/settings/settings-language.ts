import { readFile } from 'node:fs/promises';
import * as vscode from 'vscode';
import { PROJECT_FILE } from '../../protocol/project.ts';
import type { Schema } from './json-schema.ts';

const PROJECT_FILES = { pattern: `**/${PROJECT_FILE}` };

/** It is given the same schema in package.json, and two providers would list everything twice. */
const hasYamlExtension = (): boolean =>
  vscode.extensions.getExtension('redhat.vscode-yaml') !== undefined;

/**
 * Completion and hover in `medallion.yaml`. They need only the schema, not the engine, so they work
 * in a file that is broken and in a workspace that is not trusted.
 */
export function registerSettingsLanguage(extension: vscode.Uri): vscode.Disposable {
  const file = vscode.Uri.joinPath(extension, 'dist', 'medallion.schema.json').fsPath;
  let schema: Schema | undefined;
  async function load() {
    schema ??= JSON.parse(await readFile(file, 'utf8')) as Schema;
    return { schema, ...(await import('./advice.ts')) };
  }

  return vscode.Disposable.from(
    vscode.languages.registerCompletionItemProvider(PROJECT_FILES, {
      async provideCompletionItems(document, position) {
        if (hasYamlExtension()) return [];
        const { schema, suggestAt } = await load();
        const found = suggestAt(schema, document.getText(), document.offsetAt(position));
        const { Property, EnumMember } = vscode.CompletionItemKind;
        return found.suggestions.map(({ kind, label, insert, explanation }, place) => {
          const item = new vscode.CompletionItem(label, kind === 'key' ? Property : EnumMember);
          item.insertText = insert;
          item.documentation = explanation;
          item.sortText = String(place).padStart(3, '0');
          item.range = new vscode.Range(document.positionAt(found.start), position);
          return item;
        });
      },
    }),
    vscode.languages.registerHoverProvider(PROJECT_FILES, {
      async provideHover(document, position) {
        if (hasYamlExtension()) return undefined;
        const { schema, explainAt } = await load();
        const text = explainAt(schema, document.getText(), document.offsetAt(position));
        return text ? new vscode.Hover(new vscode.MarkdownString().appendText(text)) : undefined;
      },
    }),
  );
}
