import * as vscode from 'vscode';
import { STATE_FOLDER } from '../../core/environment.ts';
import type { Topic } from '../../protocol/requests.ts';
import type { Project } from './project.ts';

/** Files are often written in bursts. */
const SETTLE_MS = 150;

/** An event for the engine's topics, and for those of the project's files that it does not watch. */
export function onFilesOrTopics(
  project: Project,
  glob: string,
  ...topics: Topic[]
): vscode.Event<void> {
  return (listener: () => void) => {
    let timer: NodeJS.Timeout | undefined;
    const notice = (file?: vscode.Uri): void => {
      if (file?.path.includes(`/${STATE_FOLDER}/`)) return;
      clearTimeout(timer);
      timer = setTimeout(listener, SETTLE_MS);
    };
    const pattern = new vscode.RelativePattern(project.folder, glob);
    const watcher = vscode.workspace.createFileSystemWatcher(pattern);
    return vscode.Disposable.from(
      watcher,
      watcher.onDidCreate(notice),
      watcher.onDidChange(notice),
      watcher.onDidDelete(notice),
      project.onChange(...topics)(() => notice()),
      { dispose: () => clearTimeout(timer) },
    );
  };
}
