import type { Span } from './mapped-sql.ts';
import { sqlError } from './sql-errors.ts';
import { nameAt, type Statement } from './statement.ts';
import { foldedName, walk, type SyntaxNode } from './syntax-tree.ts';
import type { AsOf } from './time-travel.ts';
import { isToken } from './tokens.ts';

const DATA_FILE = /\.(csv|tsv|parquet|json|jsonl|ndjson)(\.gz|\.zst)?$/i;

/** One mention of a table in a query. */
export interface TableReference extends Span {
  node: SyntaxNode;
  /** As written: `silver.loans`. */
  name: string;
  parts: string[];
  asOf?: AsOf;
  /** False after DESCRIBE, SUMMARIZE or TABLE, where the grammar has no place for an alias. */
  takesAlias: boolean;
}

/** Whether a node is `FROM 'trips.csv'`, which DuckDB takes as a file to read. */
export function isFileName(node: SyntaxNode): boolean {
  return node.type === 'BASE_TABLE' && !node.schema_name && DATA_FILE.test(node.table_name ?? '');
}

/** Every table that a query names, in the order written. Common table expressions are not. */
export function tableReferences(statement: Statement): TableReference[] {
  const references: TableReference[] = [];
  walk(statement.tree, (node, ctes) => {
    if (node.type !== 'BASE_TABLE') return;
    const parts = [node.catalog_name, node.schema_name, node.table_name].flatMap((p) => p ?? []);
    const name = parts.join('.');
    if (parts.length === 1 && (ctes.includes(foldedName(name)) || isFileName(node))) return;

    const { start, end, previous } = nameAt(statement, node, parts.length);
    if (node.at_clause) {
      throw sqlError(
        `To read an earlier version, write ${name} VERSION AS OF 3 or TIMESTAMP AS OF '2024-03-01'.`,
        statement.source.locate(start),
      );
    }
    // DuckDB copies some subtrees, so that one mention can be met twice.
    if (references.some((known) => known.start === start)) return;
    const asOf = statement.timeTravel.find((clause) => clause.follows === end)?.asOf;
    const takesAlias = !isToken(previous, 'describe', 'desc', 'show', 'summarize', 'table');
    references.push({ node, name, parts, start, end, asOf, takesAlias });
  });

  const stray = statement.timeTravel.find(({ follows }) =>
    references.every(({ end }) => end !== follows),
  );
  if (stray) {
    throw sqlError(
      "AS OF goes straight after a table's name, before any alias: silver.loans VERSION AS OF 3 AS old.",
      statement.source.locate(stray.start),
    );
  }
  return references.sort((a, b) => a.start - b.start);
}
