import { t } from '@vscode/l10n';
import type { NamedItem } from '../../protocol/connections.ts';
import type { Project } from '../projects/project.ts';
import { icon, noteRow, type Row } from '../tree.ts';
import { columnIcon } from './column-icon.ts';

const ICONS: Record<Exclude<NamedItem['kind'], 'column'>, string> = {
  catalog: 'library',
  workspace: 'organization',
  lakehouse: 'database',
  schema: 'folder',
  table: 'table',
  view: 'eye',
};

/** What a connection holds under a path. Each level is asked for when its row is opened. */
export async function catalogRows(remote: Project, path: string[] = []): Promise<Row[]> {
  const items = await remote.ask('connections/children', { connection: remote.folder, path });
  if (items.length === 0) return [noteRow(t('Nothing here, or nothing that you may see'))];
  return items.map((item) => itemRow(remote, [...path, item.name], item));
}

function itemRow(remote: Project, path: string[], item: NamedItem): Row {
  const { name, kind, type = '', description, sql_name, location } = item;
  const tooltip = [path.join('.'), description, location].filter(Boolean).join('\n');
  const row = { key: encodeURIComponent(name), label: name, tooltip };
  if (kind === 'column') return { ...row, description: type, icon: icon(columnIcon(type)) };
  return {
    ...row,
    icon: icon(ICONS[kind]),
    children: () => catalogRows(remote, path),
    ...(sql_name !== undefined && {
      remoteTable: { name, sql_name, location },
      kind: location ? 'remoteTable.located' : 'remoteTable',
      opens: 'medallion.previewRemoteTable',
    }),
  };
}
