import { silentTask } from '../../core/task.ts';
import { loadArrow } from '../../lakehouse/remote/load-rows.ts';
import type { RemoteCatalog } from '../../lakehouse/remote/remote-catalog.ts';
import { readOnlySparkSql, sparkName } from '../../lakehouse/remote/spark-sql.ts';
import type { CatalogItem } from '../../protocol/connections.ts';
import type { SparkEndpoint } from './connect/endpoint.ts';
import { relationOf, SparkSession } from './connect/session.ts';

async function columnsAt(spark: SparkSession, table: string): Promise<CatalogItem[]> {
  const rows = await spark.rows<{ col_name: string; data_type: string; comment: string | null }>(
    `DESCRIBE TABLE ${table}`,
  );
  // Sections on partitions and the like follow the columns, under headings that have no type.
  const end = rows.findIndex((row) => row.data_type === '');
  return rows.slice(0, end < 0 ? undefined : end).map((row) => ({
    name: row.col_name,
    kind: 'column',
    type: row.data_type,
    description: row.comment ?? undefined,
  }));
}

async function tablesIn(spark: SparkSession, schema: string): Promise<CatalogItem[]> {
  const tables = await spark.rows<{ tableName: string; isTemporary: boolean }>(
    `SHOW TABLES IN ${schema}`,
  );
  // Not every kind of catalog has views.
  const views = await spark.rows<{ viewName: string }>(`SHOW VIEWS IN ${schema}`).catch(() => []);
  const isView = new Set(views.map(({ viewName }) => viewName));
  return tables
    .filter(({ isTemporary }) => !isTemporary)
    .map(({ tableName: name }) => ({ name, kind: isView.has(name) ? 'view' : 'table' }));
}

async function childrenOf(spark: SparkSession, path: readonly string[]): Promise<CatalogItem[]> {
  if (path.length > 3) return [];
  if (path.length === 3) return columnsAt(spark, sparkName(path));
  if (path.length === 2) return tablesIn(spark, sparkName(path));
  const [kind, query] =
    path.length === 0
      ? (['catalog', 'SHOW CATALOGS'] as const)
      : (['schema', `SHOW SCHEMAS IN ${sparkName(path)}`] as const);
  // Spark and Databricks name the one column differently, and quote a name that needs it.
  return (await spark.rows<Record<string, string>>(query)).map((row) => {
    const [shown = ''] = Object.values(row);
    return { name: /^`(.*)`$/s.exec(shown)?.[1]?.replaceAll('``', '`') ?? shown, kind };
  });
}

/** The cluster's catalogs, schemas and tables. Each request has a session of its own. */
export function sparkCatalog(endpoint: SparkEndpoint): RemoteCatalog {
  return {
    sqlName: sparkName,

    async children(path, signal) {
      await using spark = await SparkSession.open(endpoint, silentTask(signal));
      return await childrenOf(spark, path);
    },

    async fetch(session, query, { mostRows, task }) {
      const input = relationOf(readOnlySparkSql(query));
      const limited = mostRows === undefined ? input : { limit: { input, limit: mostRows } };
      await using spark = await SparkSession.open(endpoint, task);
      return await loadArrow(session, spark.batches(limited, 'Running on Spark'));
    },

    [Symbol.asyncDispose]: () => Promise.resolve(),
  };
}
