import type { ModelVersion } from './models.ts';

/** Other systems' tables, which are browsed and queried where they are. */

/** One level of a system's tree. */
export interface CatalogItem {
  name: string;
  kind: 'catalog' | 'schema' | 'workspace' | 'lakehouse' | 'table' | 'view' | 'column';
  /** A column's type, as its own system spells it. */
  type?: string;
  description?: string;
  /** Where a Delta table's files are, if `delta:` in a project can read them. */
  location?: string;
}

/** A table or view comes with the name that its system's SQL knows it by. */
export type NamedItem = CatalogItem & { sql_name?: string };

export const DATABRICKS = 'databricks';
export type System = 'spark' | typeof DATABRICKS | 'fabric';

/** A connection is named `spark`, `fabric`, `databricks` or, as in MLflow, `databricks://PROFILE`. */
export function systemOf(connection: string): System | undefined {
  return /^(spark$|fabric$|databricks(?=$|:\/\/.))/.exec(connection)?.[0] as System | undefined;
}

export function databricksConnection(profile: string): string {
  return `${DATABRICKS}://${profile}`;
}

export function profileIn(connection: string): string | undefined {
  return /^databricks:\/\/(.+)$/.exec(connection)?.[1];
}

/** A grid holds no more of another system's result than this. An export has no limit. */
export const MOST_FETCHED_ROWS = 100_000;

/** A model of Unity Catalog, named as `catalog.schema.model`. */
export interface CatalogModel {
  name: string;
  description: string;
}

export interface AliasChange {
  model: string;
  version: number;
  alias: string;
  /** The version that had the alias before. */
  replaced: number | null;
}

/** None of these needs a project. */
export interface ConnectionQueries {
  /** Those that this machine has settings for. Nothing is asked of them. */
  'databricks/connections': (params: Record<string, never>) => { name: string; address: string }[];
  'connections/children': (params: { connection: string; path: string[] }) => NamedItem[];
  'databricks/models': (params: { connection: string }) => CatalogModel[];
  'databricks/versions': (params: { connection: string; model: string }) => ModelVersion[];
  'databricks/setAlias': (
    params: { connection: string } & Omit<AliasChange, 'replaced'>,
  ) => AliasChange;
}

export const FABRIC_SCOPE = 'https://api.fabric.microsoft.com/.default';
export const ONELAKE_HOST = 'onelake.dfs.fabric.microsoft.com';
