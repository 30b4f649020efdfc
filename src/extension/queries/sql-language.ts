import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import type { SqlMeaning, SqlSuggestion } from '../../protocol/completion.ts';
import type { Result } from '../../protocol/requests.ts';
import { plural } from '../../protocol/views-language.ts';
import { countRows } from '../../protocol/views-words.ts';
import type { Projects } from '../projects/projects.ts';

const SQL_FILES = { scheme: 'file', pattern: '**/*.sql' };
const MOST_COLUMNS_SHOWN = 30;

/** Completion and hover in the `.sql` files of a project. Other SQL is left alone. */
export function registerSqlLanguage(projects: Projects): vscode.Disposable {
  async function ask<M extends 'sql/complete' | 'sql/meaning'>(
    method: M,
    document: vscode.TextDocument,
    position: vscode.Position,
  ): Promise<Result<M> | undefined> {
    await projects.found;
    const cursor = { text: document.getText(), offset: document.offsetAt(position) };
    // A broken project is already in the Problems panel, and need not interrupt typing too.
    return projects
      .containing(document.uri)
      ?.ask(method, cursor)
      .catch(() => undefined);
  }

  return vscode.Disposable.from(
    vscode.languages.registerCompletionItemProvider(
      SQL_FILES,
      {
        async provideCompletionItems(document, position) {
          const found = await ask('sql/complete', document, position);
          if (!found) return [];
          const range = rangeIn(document, found);
          const isQuoted = document.getText(range).startsWith('"');
          return found.suggestions.map((it, place) => completionItem(it, place, range, isQuoted));
        },
      },
      '.',
    ),
    vscode.languages.registerHoverProvider(SQL_FILES, {
      async provideHover(document, position) {
        const meaning = await ask('sql/meaning', document, position);
        return meaning && new vscode.Hover(describe(meaning), rangeIn(document, meaning));
      },
    }),
  );
}

function rangeIn(
  document: vscode.TextDocument,
  span: { start: number; end: number },
): vscode.Range {
  return new vscode.Range(document.positionAt(span.start), document.positionAt(span.end));
}

function completionItem(
  { kind, label, insert, detail }: SqlSuggestion,
  place: number,
  range: vscode.Range,
  isQuoted: boolean,
): vscode.CompletionItem {
  const { Struct, Field } = vscode.CompletionItemKind;
  const item = new vscode.CompletionItem(
    { label, description: detail },
    kind === 'table' ? Struct : Field,
  );
  item.insertText = insert;
  item.filterText = isQuoted ? `"${label}"` : label;
  item.sortText = String(place).padStart(6, '0');
  item.range = range;
  return item;
}

/** Everything of the user's goes in through `appendText`, which escapes it. */
function describe({ table, column }: SqlMeaning): vscode.MarkdownString {
  const markdown = new vscode.MarkdownString();
  if (column)
    return markdown.appendText(`${column.name}: ${column.type}\n${t('Column of {0}', table.name)}`);

  const state =
    table.version === null
      ? (table.error ?? t('not built'))
      : t('{0}, version {1}', countRows(table.rows), table.version);
  markdown
    .appendMarkdown('**')
    .appendText(table.name)
    .appendMarkdown('**')
    .appendText(` · ${state}`);
  if (table.description) markdown.appendText(`\n${table.description}`);
  markdown.appendMarkdown('\n');
  for (const { name, type } of table.columns.slice(0, MOST_COLUMNS_SHOWN)) {
    markdown.appendMarkdown('\n- ').appendText(`${name}: ${type}`);
  }
  const more = table.columns.length - MOST_COLUMNS_SHOWN;
  if (more <= 0) return markdown;
  return markdown.appendText(`\n${plural(more, 'and {0} more column', 'and {0} more columns')}`);
}
