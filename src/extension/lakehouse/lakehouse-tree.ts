import { t } from '@vscode/l10n';
import { LAYERS, type Layer, type ListedTable } from '../../protocol/tables.ts';
import { plural } from '../../protocol/views-language.ts';
import { countColumns, countRows } from '../../protocol/views-words.ts';
import { icon, type Row, type Tree } from '../tree.ts';
import { catalogRows } from './catalog-rows.ts';
import { columnIcon } from './column-icon.ts';
import { connectionRow } from './connection-row.ts';

const layerLooks = (): Record<Layer, { label: string; tooltip: string }> => ({
  bronze: { label: 'Bronze', tooltip: t('Raw data, as it was loaded from files') },
  silver: { label: 'Silver', tooltip: t('Cleaned and checked data') },
  gold: { label: 'Gold', tooltip: t('Features, scores and summaries') },
});

function tableRow(table: ListedTable): Row {
  const { name } = table;
  const row = { key: name, table: name, label: name.slice(name.lastIndexOf('.') + 1) };
  const tooltip = (state: string): string =>
    [name, table.description, state].filter(Boolean).join('\n');
  if (table.version === null) {
    const unconnected = connectionRow(table);
    if (unconnected) return unconnected;
    return {
      ...row,
      kind: 'table.absent',
      description: table.error ? t('cannot be read') : t('not built'),
      tooltip: tooltip(table.error ?? t('Run "Build Tables" to make it.')),
      icon: table.error
        ? icon('error', 'list.errorForeground')
        : icon('circle-large-outline', 'disabledForeground'),
      opens: 'medallion.openTable',
    };
  }
  return {
    ...row,
    kind: 'table',
    description: countRows(table.rows),
    tooltip: tooltip(t('Version {0}, {1}', table.version, countColumns(table.columns.length))),
    icon: icon('table'),
    ...(table.undeclared && {
      description: t('no longer declared'),
      tooltip: tooltip(t('Its rows are not kept up to date. Declare it again, or drop it.')),
      icon: icon('warning', 'list.warningForeground'),
    }),
    opens: 'medallion.openTable',
    children: () =>
      table.columns.map((column) => ({
        key: column.name,
        label: column.name,
        description: column.type,
        icon: icon(columnIcon(column.type)),
      })),
  };
}

/** A layer's schemas, and then the tables that stand in none. */
function layerContents(tables: ListedTable[]): Row[] {
  const bySchema = Map.groupBy(tables, ({ name }) => name.split('.').slice(1, -1).join('.'));
  const schemas = [...bySchema].filter(([schema]) => schema !== '');
  return [
    ...schemas.map(([schema, members]) => ({
      key: schema,
      label: schema,
      description: plural(members.length, '{0} table', '{0} tables'),
      icon: icon('folder'),
      children: () => members.map(tableRow),
    })),
    ...(bySchema.get('') ?? []).map(tableRow),
  ];
}

function layerRow(layer: Layer, all: ListedTable[]): Row {
  const tables = all
    .filter(({ name }) => name.startsWith(`${layer}.`))
    .sort((a, b) => a.name.localeCompare(b.name));
  return {
    ...layerLooks()[layer],
    key: layer,
    description: tables.length > 0 ? undefined : t('no tables'),
    icon: icon('database', `medallion.${layer}`),
    expanded: true,
    children: () => layerContents(tables),
  };
}

export const lakehouseTree: Tree = {
  id: 'medallion.lakehouse',
  topics: ['project', 'tables'],
  whenEmpty: () => t('No tables yet'),
  catalogRows,
  rows: async (project) => {
    const tables = await project.ask('tables/list', { wait: false });
    return tables.length > 0 ? LAYERS.map((layer) => layerRow(layer, tables)) : [];
  },
};
