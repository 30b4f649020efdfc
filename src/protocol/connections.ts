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
