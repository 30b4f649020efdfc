import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import { execute, type Services } from '../command.ts';
import { tell } from '../notifications.ts';
import type { Project } from '../projects/project.ts';
import { linkedRun, printedLinks } from './link-syntax.ts';

type RunLink = vscode.TerminalLink & { project: Project; runId?: string };

/** Opens a run from its link in a terminal, or from the page that the link leads to in a browser. */
export function followRunLinks({
  projects,
  servers,
}: Pick<Services, 'projects' | 'servers'>): vscode.Disposable {
  const inTerminals: vscode.TerminalLinkProvider<RunLink> = {
    provideTerminalLinks: ({ line }) =>
      printedLinks(line).flatMap(({ url, startIndex, length, runId }) => {
        const project = projects.all.find((candidate) => servers.urlOf(candidate) === url);
        const tooltip = runId ? t('Open Run') : t('Show Experiments');
        const link = new vscode.TerminalLink(startIndex, length, tooltip);
        return project ? [Object.assign(link, { project, runId })] : [];
      }),
    handleTerminalLink: ({ project, runId }) =>
      runId ? execute('openRun', { project, runId }) : execute('experiments.focus'),
  };

  const fromBrowsers: vscode.UriHandler = {
    async handleUri({ path, query }) {
      const link = path === '/run' ? linkedRun(query) : undefined;
      if (!link) {
        tell('error', t('This link does not name a run.'));
        return;
      }
      await projects.found;
      // Any web page can make such a link, so it never opens a folder.
      const { fsPath } = vscode.Uri.file(link.folder);
      const project = projects.all.find(({ folder }) => folder === fsPath);
      if (project) return execute('openRun', { project, runId: link.runId });
      tell(
        'error',
        t('That run is in {0}. Open that project, and follow the link again.', link.folder),
      );
    },
  };
  return vscode.Disposable.from(
    vscode.window.registerTerminalLinkProvider(inTerminals),
    vscode.window.registerUriHandler(fromBrowsers),
  );
}
