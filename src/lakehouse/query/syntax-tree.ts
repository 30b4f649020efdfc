import { quoteText } from '../../core/sql-text.ts';
import { DuckDbError, offsetsByByte } from '../duckdb-error.ts';
import type { Session } from '../duckdb.ts';
import type { MappedSql } from './mapped-sql.ts';
import { explained } from './sql-errors.ts';

/** A node of `json_serialize_sql`, with only the fields that Medallion reads. */
export interface SyntaxNode {
  type?: string;
  /** The kind of an expression. Other nodes have none. */
  class?: string;
  /** Where the node starts, as a string index. */
  query_location?: number;
  alias?: string;
  sample?: unknown;

  cte_map?: { map: { key: string; value: SyntaxNode }[] };
  cte_name?: string;
  from_table?: SyntaxNode;
  where_clause?: SyntaxNode;
  select_list?: SyntaxNode[];
  group_expressions?: unknown;
  aggregate_handling?: string;
  having?: unknown;
  qualify?: unknown;
  distinct_on_targets?: unknown;
  setop_type?: string;
  setop_all?: boolean;
  node?: SyntaxNode;
  subquery?: SyntaxNode;
  modifiers?: SyntaxNode[];
  limit?: SyntaxNode;
  offset?: SyntaxNode;
  show_type?: string;

  catalog_name?: string;
  schema_name?: string;
  table_name?: string;
  column_name_alias?: string[];
  at_clause?: unknown;
  query?: SyntaxNode;
  function?: SyntaxNode;
  join_type?: string;
  ref_type?: string;
  using_columns?: string[];

  column_names?: string[];
  relation_name?: string;
  function_name?: string;
  is_operator?: boolean;
  filter?: unknown;
  order_bys?: { orders?: unknown };
  replace_list?: unknown;
  value?: { type: SyntaxType; is_null: boolean; value?: unknown };
  cast_type?: SyntaxType;
  child?: SyntaxNode;
  children?: SyntaxNode[];
  left?: SyntaxNode;
  right?: SyntaxNode;
  input?: SyntaxNode;
  lower?: SyntaxNode;
  upper?: SyntaxNode;
}

interface SyntaxType {
  id: string;
  type_info?: { scale?: number };
}

type Serialized =
  | { error: false; statements: { node: SyntaxNode }[] }
  | { error: true; error_type: string; error_message: string; position?: string };

/** The tree of each statement, or `undefined` when one of them is not a SELECT. */
export async function syntaxTrees(
  session: Session,
  query: MappedSql,
): Promise<SyntaxNode[] | undefined> {
  const { text } = query;
  const { json } = await session.row<{ json: string }>(
    `SELECT json_serialize_sql(${quoteText(text)}, skip_null := true, skip_empty := true) AS json`,
  );
  const offsets = offsetsByByte(text);
  const serialized = JSON.parse(withFiniteNumbers(json), (key, value: unknown) => {
    // A node that DuckDB made up has a location far past the end, and is left with none.
    return key === 'query_location' && typeof value === 'number' ? offsets[value] : value;
  }) as Serialized;

  if (!serialized.error) return serialized.statements.map((statement) => statement.node);
  const { error_type: kind, error_message: detail, position } = serialized;
  if (kind === 'not implemented' && detail.startsWith('Only SELECT')) return undefined;
  throw explained(new DuckDbError('Parser', detail, text, position), query);
}

/** DuckDB writes the literal 1e999 as a bare Infinity, which is not JSON. */
function withFiniteNumbers(json: string): string {
  return json.replaceAll(/"value":-?Infinity\}/g, '"value":null}');
}

/** DuckDB ignores the case of ASCII letters only. */
export const foldedName = (name: string): string =>
  name.replace(/[A-Z]/g, (letter) => letter.toLowerCase());

/** A node and all below it. */
export function nodesOf(root: SyntaxNode): SyntaxNode[] {
  const nodes: SyntaxNode[] = [];
  walk(root, (node) => nodes.push(node));
  return nodes;
}

/**
 * Calls `visit` on every node, with the folded names of the common table expressions in scope
 * there. One sees those before it, and itself only after the UNION of a recursive one. Elsewhere
 * DuckDB would look for the name among files and its own views.
 */
export function walk(
  node: SyntaxNode,
  visit: (node: SyntaxNode, ctes: readonly string[]) => void,
  outerCtes: readonly string[] = [],
): void {
  const declared = node.cte_map?.map ?? [];
  const names = declared.map(({ key }) => foldedName(key));
  const ctes = names.length > 0 ? [...outerCtes, ...names] : outerCtes;
  visit(node, ctes);
  for (const [field, child] of Object.entries(node) as [string, unknown][]) {
    if (field === 'cte_map') {
      declared.forEach(({ value }, at) =>
        walk(value, visit, [...outerCtes, ...names.slice(0, at)]),
      );
    } else if (typeof child === 'object' && child !== null) {
      const isRecursion = node.type === 'RECURSIVE_CTE_NODE' && field === 'right';
      walk(child, visit, isRecursion ? [...ctes, foldedName(node.cte_name ?? '')] : ctes);
    }
  }
}
