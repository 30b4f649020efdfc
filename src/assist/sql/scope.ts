import { MedallionError } from '../../core/errors.ts';
import { suggest } from '../../core/suggest.ts';
import { layerOf, sameName } from '../../lakehouse/catalog.ts';
import type { Lakehouse } from '../../lakehouse/lakehouse.ts';
import { scoreSpecOf } from '../../project/project.ts';
import type { ListedTable, TableInfo } from '../../protocol/tables.ts';

const covers = (entry: string, table: string): boolean =>
  sameName(entry, table) || entry === `${layerOf(table) ?? ''}.*`;

/** The tables that models and agents may read, built or not. */
export async function tablesInScope(lakehouse: Lakehouse): Promise<ListedTable[]> {
  const { ask, models } = lakehouse.project;
  const all = await lakehouse.list();
  const wanted = ask?.tables;
  if (!wanted) return all;

  const scores = [...models.values()].map((model) => scoreSpecOf(model).into);
  const known = [...all.map(({ name }) => name), ...scores];
  const stray = wanted.find(
    ({ name }) => !name.endsWith('*') && !known.some((table) => covers(name, table)),
  );
  // A layer that cannot be listed may well hold it.
  if (stray && !known.includes(`${layerOf(stray.name) ?? ''}.*`)) {
    const message = `There is no table "${stray.name}". ${suggest(stray.name, known)}`;
    throw new MedallionError('project', message, { location: stray.location });
  }
  return all.filter((table) => wanted.some(({ name }) => covers(name, table.name)));
}

export const builtAmong = (tables: ListedTable[]): TableInfo[] =>
  tables.filter((table) => table.version !== null);

/** The refusal names no table beyond the scope, and does not say whether this one exists. */
export function tableInScope(scope: ListedTable[], name: string): ListedTable {
  const found = scope.find((table) => sameName(table.name, name));
  if (found) return found;
  const names = builtAmong(scope).map((table) => table.name);
  throw new MedallionError(
    'sql',
    `"${name}" is not among the tables in scope, which are: ${names.join(', ') || 'none'}.`,
  );
}
