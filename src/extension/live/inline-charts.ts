import * as vscode from 'vscode';
import { execute, type Services } from '../command.ts';
import { readingsByLine } from './decorations.ts';
import { chartsOf, OPEN_RUN_BY_FOLDER } from './hover.ts';
import { Overlays } from './overlays.ts';
import { CHARTED } from './shown-files.ts';

/** Sparklines, their hovers and the lenses, in scripts, notebooks and `medallion.yaml`. */
export function registerInlineCharts(
  services: Pick<Services, 'projects' | 'log'>,
): vscode.Disposable {
  const overlays = new Overlays(services);
  return vscode.Disposable.from(
    overlays,
    vscode.languages.registerCodeLensProvider(CHARTED, {
      onDidChangeCodeLenses: overlays.onDidChangeLenses,
      async provideCodeLenses(document) {
        const { lenses = [] } = (await overlays.of(document)) ?? {};
        return lenses.map(({ offset, title, tooltip, action }) => {
          const { range } = document.lineAt(document.positionAt(offset));
          // VS Code trims the space after an icon, unless something invisible stands before it.
          const spaced = title.replace(/^\$\(.*?\)/, '$&\u200b');
          return new vscode.CodeLens(range, { title: spaced, tooltip, command: '', ...action });
        });
      },
    }),
    vscode.languages.registerHoverProvider(CHARTED, {
      async provideHover(document, position) {
        const shown = await overlays.of(document);
        if (!shown) return undefined;
        const { project, annotations } = shown;
        const offset = document.offsetAt(position);
        // The mouse is over a line's picture, or else perhaps over one key.
        const isAtEnd = position.isEqual(document.lineAt(position).range.end);
        const readings = isAtEnd
          ? (readingsByLine(document, annotations).get(position.line) ?? [])
          : annotations.flatMap((it) => (it.from <= offset && offset < it.to ? it.readings : []));
        if (readings.length === 0) return undefined;
        const range = isAtEnd ? new vscode.Range(position, position) : undefined;
        return new vscode.Hover(await chartsOf(project, document, readings), range);
      },
    }),
    vscode.commands.registerCommand(OPEN_RUN_BY_FOLDER, (folder: string, runId: string) => {
      const project = services.projects.all.find((candidate) => candidate.folder === folder);
      return execute('openRun', { project, runId });
    }),
  );
}
