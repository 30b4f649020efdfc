import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import { toProblem } from '../core/errors.ts';
import type { Topic } from '../protocol/requests.ts';
import { dragAsCode } from './assist/drag-rows.ts';
import type { Services, Subject } from './command.ts';
import { describeProblem, rangeAt } from './notifications.ts';
import type { Project } from './projects/project.ts';
import { KeptRows } from './remote/kept-rows.ts';
import { Remote } from './remote/remote.ts';

/** A row of a tree. It is also what the commands in its menu act on. */
export interface Row extends Subject {
  /** Unique among its siblings, and steady, so that the row stays open across refreshes. */
  key: string;
  label: string;
  description?: string;
  tooltip?: string;
  icon?: vscode.ThemeIcon;
  /** What `viewItem` is matched against in package.json's menus. */
  kind?: string;
  /** The command that a click runs, with this row as its subject. */
  opens?: string | vscode.Command;
  children?: () => Row[] | Promise<Row[]>;
  expanded?: boolean;
}

export interface Tree {
  id: string;
  topics: Topic[];
  rows: (project: Project) => Promise<Row[]>;
  /** Whether connected MLflow servers follow the projects. */
  showsServers?: boolean;
  /** The rows of a connection's catalog, in a tree that shows those after the projects. */
  catalogRows?: (remote: Project) => Promise<Row[]>;
  /** Stands in for the welcome text when one of several projects has no rows. */
  whenEmpty: () => string;
}

/** `colour` is the id of a theme colour. */
export function icon(name: string, colour?: string): vscode.ThemeIcon {
  return new vscode.ThemeIcon(
    name,
    colour === undefined ? undefined : new vscode.ThemeColor(colour),
  );
}

/** Faint text in place of rows. */
export function noteRow(text: string): Row {
  return { key: 'empty', label: '', description: text };
}

function failureRow(error: unknown, project?: Project): Row {
  const problem = toProblem(error);
  const { location } = problem;
  const label = describeProblem(problem);
  const target = location && [vscode.Uri.file(location.file), { selection: rangeAt(location) }];
  return {
    key: 'failure',
    label: project instanceof Remote ? project.causeIn(label) : label,
    tooltip: label,
    icon: icon('error', 'list.errorForeground'),
    opens: target
      ? { title: t('Open'), command: 'vscode.open', arguments: target }
      : `medallion.${project?.isServer ? 'refreshServer' : 'showLog'}`,
  };
}

function projectRow(tree: Tree, project: Project): Row {
  return {
    key: project.folder,
    project,
    label: project.label,
    description: project.whereabouts,
    tooltip: project.folder,
    icon: icon(project.isServer ? 'server' : 'project'),
    kind: project.isServer ? 'server' : 'project',
    // A server is not called until the user asks to see it.
    expanded: !project.isServer,
    children: async () => {
      const rows = await ((project.isServer && tree.catalogRows) || tree.rows)(project);
      return rows.length > 0 ? rows : [noteRow(tree.whenEmpty())];
    },
  };
}

/** Children inherit their parent's project, and its key as the start of their own. */
async function childrenOf(parent: Pick<Row, 'key' | 'project' | 'children'>): Promise<Row[]> {
  let rows: Row[];
  try {
    rows = (await parent.children?.()) ?? [];
  } catch (error) {
    rows = [failureRow(error, parent.project)];
  }
  return rows.map((row) => ({ ...row, project: parent.project, key: `${parent.key}/${row.key}` }));
}

function treeItem(row: Row): vscode.TreeItem {
  const { None, Collapsed, Expanded } = vscode.TreeItemCollapsibleState;
  const { label, description, opens } = row;
  const item = new vscode.TreeItem(
    label,
    row.children ? (row.expanded ? Expanded : Collapsed) : None,
  );
  // A row that gains children must count as new, or VS Code would leave it folded.
  item.id = row.children ? `${row.key}/` : row.key;
  item.description = description;
  item.tooltip = row.tooltip;
  item.iconPath = row.icon;
  item.contextValue = row.kind && row.project?.isServer ? `${row.kind}.remote` : row.kind;
  item.command =
    typeof opens === 'string' ? { title: t('Open'), command: opens, arguments: [row] } : opens;
  item.accessibilityInformation = { label: [label, description].filter(Boolean).join(', ') };
  return item;
}

/** Shows a tree for every project, each under its own name when there are several. */
export function registerTree(
  tree: Tree,
  { projects, remotes }: Pick<Services, 'projects' | 'remotes'>,
): vscode.Disposable {
  const changes = new vscode.EventEmitter<undefined>();
  const kept = new KeptRows(() => changes.fire(undefined));
  const servers = (): Row[] =>
    (tree.showsServers ? remotes.servers : tree.catalogRows ? remotes.catalogs : []).map((each) =>
      projectRow(tree, each),
    );
  const below = (row: Row): Row[] | Promise<Row[]> =>
    row.project instanceof Remote
      ? kept.below(row, row.project.revision, () => childrenOf(row))
      : childrenOf(row);
  const roots = async (): Promise<Row[]> => {
    await projects.found;
    const [project, second] = projects.all;
    if (!project || second) return projects.all.map((each) => projectRow(tree, each));
    return childrenOf({ key: project.folder, project, children: () => tree.rows(project) });
  };
  const view = vscode.window.createTreeView<Row>(tree.id, {
    canSelectMany: true,
    dragAndDropController: dragAsCode,
    treeDataProvider: {
      onDidChangeTreeData: changes.event,
      getTreeItem: treeItem,
      getChildren: async (row) => (row ? below(row) : [...(await roots()), ...servers()]),
    },
  });
  return vscode.Disposable.from(
    view,
    // VS Code redraws from its cache when a tree first shows and when the theme changes. If unfolded
    // rows are nested, it then gives some of them another's children, until they are fetched again.
    view.onDidChangeVisibility(({ visible }) => {
      if (visible && projects.all.length > 1) changes.fire(undefined);
    }),
    vscode.window.onDidChangeActiveColorTheme(() => changes.fire(undefined)),
    projects.onDidChangeList(() => changes.fire(undefined)),
    remotes.onDidChange(() => changes.fire(undefined)),
    projects.onDidChange(({ topics }) => {
      if (topics.some((topic) => tree.topics.includes(topic))) changes.fire(undefined);
    }),
  );
}
