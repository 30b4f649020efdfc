import * as vscode from 'vscode';
import { toProblem } from '../../core/errors.ts';
import { rangeAt } from '../notifications.ts';

/** Marks where Run Query failed, until that text is edited, run again or closed. */
export class QueryProblems {
  readonly #collection = vscode.languages.createDiagnosticCollection('medallion-queries');
  readonly #subscriptions = vscode.Disposable.from(
    this.#collection,
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      if (contentChanges.length > 0) this.#collection.delete(document.uri);
    }),
    vscode.workspace.onDidCloseTextDocument(({ uri }) => this.#collection.delete(uri)),
  );

  /** Call this as a query starts. It gives the function to tell of its failure. */
  watchRun(document: vscode.TextDocument): (error: unknown) => void {
    const { uri, version } = document;
    this.#collection.delete(uri);
    return (error) => {
      const { message, location } = toProblem(error);
      // In text that has changed meanwhile, the place would be a wrong one.
      if (location?.file !== document.fileName || document.version !== version) return;
      const diagnostic = new vscode.Diagnostic(rangeAt(location), message);
      diagnostic.source = 'Medallion';
      this.#collection.set(uri, [diagnostic]);
    };
  }

  dispose(): void {
    this.#subscriptions.dispose();
  }
}
