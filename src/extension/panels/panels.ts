import * as vscode from 'vscode';
import type { ViewContract } from '../../protocol/views-messages.ts';
import type { Views } from '../../protocol/views.ts';
import { pageHtml } from './page.ts';
import { Panel, type PanelContent } from './panel.ts';

interface Placement {
  /** What the panel is about. Opening the same subject again reuses its panel. */
  subject: readonly string[];
  column?: vscode.ViewColumn;
  preserveFocus?: boolean;
}

const keyOf = (view: string, subject: readonly string[]): string =>
  JSON.stringify([view, ...subject]);

/** The webview panels that are open. */
export class Panels {
  readonly #extension: vscode.Uri;
  readonly #open = new Map<string, unknown>();

  constructor(extension: vscode.Uri) {
    this.#extension = extension;
  }

  open<Name extends keyof Views>(
    view: Name,
    { subject, column, preserveFocus, ...content }: Placement & PanelContent<Views[Name]>,
  ): void {
    const key = keyOf(view, subject);
    const existing = this.#open.get(key) as Panel<Views[Name]> | undefined;
    if (existing) {
      existing.show(content);
      existing.reveal(preserveFocus);
      return;
    }

    const bundles = vscode.Uri.joinPath(this.#extension, 'dist', 'webviews');
    const tab = vscode.window.createWebviewPanel(
      `medallion.${view}`,
      content.title,
      { viewColumn: column ?? vscode.ViewColumn.Active, preserveFocus },
      { enableScripts: true, retainContextWhenHidden: true, localResourceRoots: [bundles] },
    );
    tab.iconPath = vscode.Uri.joinPath(this.#extension, 'media', 'tab.svg');
    tab.onDidDispose(() => this.#open.delete(key));
    const panel = new Panel<Views[Name]>(tab);
    this.#open.set(key, panel);
    tab.webview.html = pageHtml(tab.webview, bundles, view);
    panel.show(content);
  }

  close(view: keyof Views, subject: Placement['subject']): void {
    const panel = this.#open.get(keyOf(view, subject)) as Panel<ViewContract> | undefined;
    panel?.close();
  }
}
