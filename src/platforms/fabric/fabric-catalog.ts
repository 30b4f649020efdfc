import { MedallionError } from '../../core/errors.ts';
import { joinPlace } from '../../core/object-address.ts';
import { quoteName } from '../../core/sql-text.ts';
import { DeltaTable } from '../../lakehouse/delta/table.ts';
import { Lakehouse } from '../../lakehouse/lakehouse.ts';
import type { Session } from '../../lakehouse/duckdb.ts';
import { typedSql } from '../../lakehouse/query/mapped-sql.ts';
import { tableReferences } from '../../lakehouse/query/references.ts';
import { untrustedRelation } from '../../lakehouse/query/rows.ts';
import { explainErrors } from '../../lakehouse/query/sql-errors.ts';
import { parseStatement } from '../../lakehouse/query/statement.ts';
import { loadChunks } from '../../lakehouse/remote/load-rows.ts';
import type { Fetching, RemoteCatalog } from '../../lakehouse/remote/remote-catalog.ts';
import { standInProject } from '../../lakehouse/remote/stand-in-project.ts';
import type { CatalogItem } from '../../protocol/connections.ts';
import type { RestClient } from '../../tracking/remote/rest-client.ts';
import { fabricClient, itemNamed, lakehousesOf, workspacesOf, type Item } from './items.ts';
import { descend, foldersIn, tablesFolder } from './onelake.ts';

/** Fabric's API names the lakehouses. Their tables are Delta in OneLake, and are queried here. */
export const fabricCatalog: RemoteCatalog = {
  children: (path, signal) => childrenOf(fabricClient(signal), path),
  // A name in DuckDB has three parts at most, so a schema shares the last with its table.
  sqlName: (path) => [...path.slice(0, 2), path.slice(2).join('.')].map(quoteName).join('.'),
  fetch: fetchRows,
  [Symbol.asyncDispose]: () => Promise.resolve(),
};

async function childrenOf(client: RestClient, path: readonly string[]): Promise<CatalogItem[]> {
  const listed = (items: Item[], kind: CatalogItem['kind']): CatalogItem[] =>
    items.map(({ displayName, description }) => ({ name: displayName, kind, description }));
  const [workspace, lakehouse, ...names] = path;
  if (workspace === undefined) return listed(await workspacesOf(client), 'workspace');
  if (lakehouse === undefined) {
    const found = itemNamed(await workspacesOf(client), 'workspace', workspace);
    return listed(await lakehousesOf(client, found), 'lakehouse');
  }
  const { address, defaultSchema } = await tablesFolder(client, path);
  const place = await descend(address, names);
  const levelsLeft = (defaultSchema ? 2 : 1) - names.length;
  if (levelsLeft <= 0) return columnsAt(place, client.signal);
  return (await foldersIn(place)).map((name) =>
    levelsLeft > 1
      ? { name, kind: 'schema' }
      : { name, kind: 'table', location: joinPlace(place, name) },
  );
}

async function columnsAt(address: string, signal?: AbortSignal): Promise<CatalogItem[]> {
  using lakehouse = new Lakehouse(standInProject());
  using session = await lakehouse.session(signal);
  const { columns } = await new DeltaTable(address).snapshot(session);
  return columns.map((column) => ({ ...column, kind: 'column' }));
}

async function fetchRows(
  into: Session,
  query: string,
  { mostRows, task }: Fetching,
): Promise<string> {
  const client = fabricClient(task.signal);
  const addresses = new Map<string, string>();
  for (const { name, parts } of tableReferences(await parseStatement(into, typedSql(query)))) {
    addresses.set(name, addresses.get(name) ?? (await addressOf(client, parts)));
  }
  using lakehouse = new Lakehouse(standInProject(addresses));
  using session = await lakehouse.readOnlySession(task.signal);
  task.progress({ message: 'Reading from OneLake' });
  const relation = await untrustedRelation(lakehouse, session, typedSql(query));
  return await explainErrors(relation, async () => {
    const limit = mostRows === undefined ? '' : ` LIMIT ${mostRows}`;
    return loadChunks(
      into,
      await session.columns(relation.text),
      session.chunks(relation.text + limit),
    );
  });
}

async function addressOf(client: RestClient, parts: string[]): Promise<string> {
  const [, , last] = parts;
  if (last === undefined) {
    throw new MedallionError(
      'sql',
      `Name ${parts.join('.')} in full, as workspace.lakehouse.table or workspace.lakehouse."schema.table".`,
    );
  }
  const { address, defaultSchema } = await tablesFolder(client, parts);
  if (defaultSchema === undefined) return descend(address, [last]);
  const [, schema = defaultSchema, table = last] = /^([^.]+)\.(.+)$/.exec(last) ?? [];
  return descend(address, [schema, table]);
}
