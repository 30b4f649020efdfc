import { isFileName } from './references.ts';
import { sqlError } from './sql-errors.ts';
import type { Statement } from './statement.ts';
import { walk, type SyntaxNode } from './syntax-tree.ts';

/** Table functions whose rows come from their arguments alone. */
export const PURE_TABLE_FUNCTIONS = new Set([
  'generate_series',
  'json_each',
  'json_tree',
  'pg_timezone_names',
  'range',
  'repeat',
  'repeat_row',
  'unnest',
]);

/** Scalar functions that change a setting or a log, bind SQL of their own or reveal ours. */
const MEDDLING_FUNCTIONS = new Set([
  'current_query',
  'current_setting',
  'getenv',
  'json_serialize_plan',
  'nextval',
  'pg_get_viewdef',
  'pg_sleep',
  'setseed',
  'sleep_ms',
  'write_log',
]);

/** Refuses a SELECT that reaches for anything but tables. A table's own SQL may also read files. */
export function refuseReachingOut(statement: Statement, { mayReadFiles = false } = {}): void {
  walk(statement.tree, (node) => {
    const complaint = complaintAbout(node) ?? (mayReadFiles ? undefined : fileComplaint(node));
    if (complaint) throw sqlError(complaint, statement.source.locate(node.query_location ?? 0));
  });
}

function complaintAbout(node: SyntaxNode): string | undefined {
  if (node.type === 'SHOW_REF' && !node.query) {
    return 'SHOW does not list the lakehouse. Use "medallion tables" or the Lakehouse view.';
  }
  if (node.type === 'VALUE_PARAMETER') {
    return 'A query cannot take ? or $ parameters. Write the value in its place.';
  }
  const name = node.function_name?.toLowerCase() ?? '';
  return MEDDLING_FUNCTIONS.has(name) ? `${name}() is not available in Medallion.` : undefined;
}

function fileComplaint(node: SyntaxNode): string | undefined {
  const advice = "Only the lakehouse's tables can be read here: load a file with source: first.";
  if (isFileName(node)) return `"${node.table_name ?? ''}" is not a table. ${advice}`;
  if (node.type !== 'TABLE_FUNCTION') return undefined;
  const name = node.function?.function_name?.toLowerCase() ?? '';
  return PURE_TABLE_FUNCTIONS.has(name) ? undefined : `${name}() is not allowed. ${advice}`;
}
