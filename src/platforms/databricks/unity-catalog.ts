import { MedallionError } from '../../core/errors.ts';
import type { Session } from '../../lakehouse/duckdb.ts';
import type { Fetching, RemoteCatalog } from '../../lakehouse/remote/remote-catalog.ts';
import { readOnlySparkSql, sparkName } from '../../lakehouse/remote/spark-sql.ts';
import type { CatalogItem } from '../../protocol/connections.ts';
import { ServerError } from '../../tracking/remote/failures.ts';
import { BROWSING, RestClient } from '../../tracking/remote/rest-client.ts';
import type { Profile } from './profile.ts';
import { loadResult } from './results.ts';
import { STORAGE_FAILED } from './signed-link.ts';
import { runStatement, type StatementRequest } from './statement.ts';
import { chooseWarehouse } from './warehouse.ts';
import { workspaceEndpoint } from './workspace.ts';

const UNITY = '/api/2.1/unity-catalog';

interface Securable {
  name: string;
  comment?: string;
  type_text?: string;
  table_type?: string;
  data_source_format?: string;
  storage_location?: string;
  columns?: Securable[];
}

/** A workspace's tables. Browsing them starts no warehouse. */
export function unityCatalog(profile: Profile): RemoteCatalog {
  return {
    children: (path, signal) =>
      childrenOf(new RestClient(workspaceEndpoint(profile), BROWSING, signal), path),
    sqlName: sparkName,
    fetch: (session, query, fetching) => fetchRows(profile, session, query, fetching),
    [Symbol.asyncDispose]: () => Promise.resolve(),
  };
}

async function childrenOf(client: RestClient, path: readonly string[]): Promise<CatalogItem[]> {
  const [catalog_name, schema_name] = path;
  if (path.length >= 3) {
    const route = `GET ${UNITY}/tables/${encodeURIComponent(path.join('.'))}`;
    const { columns = [] } = await client.call<Securable>(route);
    return columns.map((column) => ({ ...itemOf(column, 'column'), type: column.type_text }));
  }
  const kind =
    schema_name === undefined ? (catalog_name === undefined ? 'catalog' : 'schema') : 'table';
  const brief = kind === 'table' && { omit_columns: true, omit_properties: true };
  // Zero asks for pages of the server's own size.
  const fields = { catalog_name, schema_name, max_results: 0, ...brief };
  const found = await client.all<Securable>(`GET ${UNITY}/${kind}s`, fields, `${kind}s`);
  return found.map((each) => (kind === 'table' ? tableOf(each) : itemOf(each, kind)));
}

function itemOf({ name, comment }: Securable, kind: CatalogItem['kind']): CatalogItem {
  return { name, kind, description: comment };
}

/** The files of a managed table are for Databricks alone to read. */
function tableOf(table: Securable): CatalogItem {
  const { table_type = '', data_source_format, storage_location = '' } = table;
  const isOpen = table_type === 'EXTERNAL' && data_source_format === 'DELTA';
  return {
    ...itemOf(table, table_type.endsWith('VIEW') ? 'view' : 'table'),
    location: isOpen && /^(s3|abfss):/.test(storage_location) ? storage_location : undefined,
  };
}

/** Arrow is exact and has no limit of size, but it comes from cloud storage, which may be shut. */
async function fetchRows(
  profile: Profile,
  session: Session,
  query: string,
  { mostRows, task }: Fetching,
): Promise<string> {
  const statement = readOnlySparkSql(query);
  const endpoint = workspaceEndpoint(profile);
  const client = new RestClient(endpoint, BROWSING, task.signal);
  const warehouse_id = profile.warehouse_id ?? (await chooseWarehouse(client));

  async function run(as: Pick<StatementRequest, 'disposition' | 'format'>): Promise<string> {
    const request = { statement, warehouse_id, row_limit: mostRows, ...as };
    const done = await runStatement(endpoint, request, task);
    if (done.manifest?.truncated && done.manifest.total_row_count !== mostRows) {
      const message = `The result is larger than ${client.name} will send. Select less.`;
      throw new MedallionError('unsupported', message);
    }
    task.progress({ message: 'Fetching rows' });
    return loadResult(session, client, done);
  }

  try {
    return await run({ disposition: 'EXTERNAL_LINKS', format: 'ARROW_STREAM' });
  } catch (error) {
    if (!isAboutLinks(error)) throw error;
    task.warn(
      `${error.message} The rows are fetched as text instead: up to 25 MiB, with nested values ` +
        'as JSON, and timestamps perhaps only to the millisecond.',
    );
    return run({ disposition: 'INLINE', format: 'JSON_ARRAY' });
  }
}

/** Databricks has no code for links that are turned off, so only its words tell. */
function isAboutLinks(error: unknown): error is Error {
  if (!(error instanceof ServerError)) return false;
  return error.details.code === STORAGE_FAILED || /EXTERNAL.LINKS/i.test(error.message);
}
