import { LAYERS, type Layer, type ListedTable } from '../../protocol/tables.ts';
import { counted } from '../../protocol/views-format.ts';
import { icon, type Row, type Tree } from '../tree.ts';
import { catalogRows } from './catalog-rows.ts';
import { columnIcon } from './column-icon.ts';
import { connectionRow } from './connection-row.ts';

const LAYER_LOOKS: Record<Layer, { label: string; tooltip: string }> = {
  bronze: { label: 'Bronze', tooltip: 'Raw data, as it was loaded from files' },
  silver: { label: 'Silver', tooltip: 'Cleaned and checked data' },
  gold: { label: 'Gold', tooltip: 'Features, scores and summaries' },
};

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
      description: table.error ? 'cannot be read' : 'not built',
      tooltip: tooltip(table.error ?? 'Run "Build Tables" to make it.'),
      icon: table.error
        ? icon('error', 'list.errorForeground')
        : icon('circle-large-outline', 'disabledForeground'),
      opens: 'medallion.openTable',
    };
  }
  return {
    ...row,
    kind: 'table',
    description: counted(table.rows, 'row'),
    tooltip: tooltip(`Version ${table.version}, ${counted(table.columns.length, 'column')}`),
    icon: icon('table'),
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
      description: counted(members.length, 'table'),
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
    ...LAYER_LOOKS[layer],
    key: layer,
    description: tables.length > 0 ? undefined : 'no tables',
    icon: icon('database', `medallion.${layer}`),
    expanded: true,
    children: () => layerContents(tables),
  };
}

export const lakehouseTree: Tree = {
  id: 'medallion.lakehouse',
  topics: ['project', 'tables'],
  whenEmpty: 'No tables yet',
  catalogRows,
  rows: async (project) => {
    const tables = await project.ask('tables/list', { wait: false });
    return tables.length > 0 ? LAYERS.map((layer) => layerRow(layer, tables)) : [];
  },
};
