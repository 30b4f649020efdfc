/**
 * Rows from earlier builds may stay only if the same SQL would give them again. Whatever is not
 * known here to be repeatable counts as not repeatable.
 */
import { quoteText } from '../../../core/sql-text.ts';
import type { Session } from '../../duckdb.ts';
import { sqlAt } from '../../query/mapped-sql.ts';
import { PURE_TABLE_FUNCTIONS } from '../../query/read-only-rules.ts';
import { isFileName } from '../../query/references.ts';
import type { Statement } from '../../query/statement.ts';
import { nodesOf, syntaxTrees, type SyntaxNode } from '../../query/syntax-tree.ts';
import { readsClock } from '../fingerprint.ts';
import { NeedsFullBuild } from './full-build.ts';

const EXPRESSION_CLASSES = new Set(
  `BETWEEN CASE CAST COLUMN_REF COMPARISON CONJUNCTION CONSTANT FUNCTION LAMBDA OPERATOR
   POSITIONAL_REFERENCE STAR SUBQUERY TYPE`.split(/\s+/),
);

/** Their results do not depend on the order of the rows, but for the rounding of floats. */
const AGGREGATES = new Set(
  `approx_count_distinct avg bit_and bit_or bit_xor bool_and bool_or corr count count_if count_star
   countif covar_pop covar_samp entropy favg fsum histogram kahan_sum kurtosis kurtosis_pop mad max
   mean median min product quantile quantile_cont quantile_disc regr_avgx regr_avgy regr_count
   regr_intercept regr_r2 regr_slope regr_sxx regr_sxy regr_syy sem skewness stddev stddev_pop
   stddev_samp sum sumkahan var_pop var_samp variance geomean geometric_mean wavg
   weighted_avg`.split(/\s+/),
);

/** DuckDB's catalog has no scalar `unnest`, and calls `error` volatile only to keep it in place. */
const HARMLESS_FUNCTIONS = new Set([...PURE_TABLE_FUNCTIONS, 'unlist', 'error']);

/** Each gives what to call a node that cannot be repeated. */
const OBSTACLES: ((node: SyntaxNode) => string | false | undefined)[] = [
  (node) => node.class === 'WINDOW' && 'a window function',
  // A collation makes different texts equal, and is not stored with them.
  (node) => node.class && !EXPRESSION_CLASSES.has(node.class) && node.class,
  (node) => node.sample !== undefined && 'a sample',
  (node) => (node.type === 'LIMIT_MODIFIER' || node.type === 'LIMIT_PERCENT_MODIFIER') && 'LIMIT',
  (node) => node.distinct_on_targets !== undefined && 'DISTINCT ON',
  (node) => node.ref_type === 'POSITIONAL' && 'a positional join',
  (node) => node.type === 'SHOW_REF' && 'DESCRIBE or SUMMARIZE',
  (node) => readsFile(node) && 'a file',
];

export function isAggregate(node: SyntaxNode): boolean {
  return node.class === 'FUNCTION' && AGGREGATES.has(calledName(node));
}

/** `subject` names the statement in the reason: "its query". */
export async function requireRepeatable(
  session: Session,
  statement: Statement,
  subject: string,
): Promise<void> {
  if (readsClock(statement)) throw new NeedsFullBuild(`${subject} reads the clock`);
  const obstacle = statement.columnsDependOnRows
    ? 'a PIVOT with no IN list'
    : await obstacleIn(session, statement.tree);
  if (obstacle) throw new NeedsFullBuild(`${subject} uses ${obstacle}`);
}

async function obstacleIn(
  session: Session,
  tree: SyntaxNode,
  insideMacros: readonly string[] = [],
): Promise<string | undefined> {
  const nodes = nodesOf(tree);
  const obstacle = nodes.flatMap((node) => OBSTACLES.map((rule) => rule(node))).find(Boolean);
  if (obstacle) return obstacle;

  // An aggregate in a macro would be hidden from those who look for aggregates in the query.
  const isKnown = (node: SyntaxNode): boolean =>
    isAggregate(node)
      ? insideMacros.length === 0
      : node.is_operator === true || HARMLESS_FUNCTIONS.has(calledName(node));
  const calls = nodes.filter((node) => node.class === 'FUNCTION' && !isKnown(node));
  const names = [...new Set(calls.map(calledName))];
  const overloads = await overloadsOf(session, names);
  for (const name of names) {
    const own = overloads.filter((overload) => overload.name === name);
    if (own.length === 0 || insideMacros.includes(name)) return `${name}()`;
    for (const overload of own) {
      if (!(await isRepeatable(session, overload, insideMacros))) return `${name}()`;
    }
  }
  return undefined;
}

interface Overload {
  name: string;
  isConsistentScalar: boolean;
  macro: string | null;
}

async function overloadsOf(session: Session, names: readonly string[]): Promise<Overload[]> {
  if (names.length === 0) return [];
  return session.rows<Overload>(`
    SELECT DISTINCT lower(function_name) AS name, macro_definition AS macro,
      function_type = 'scalar' AND stability = 'CONSISTENT' AS isConsistentScalar
    FROM duckdb_functions()
    WHERE function_type IN ('scalar', 'aggregate', 'macro')
      AND lower(function_name) IN (${names.map(quoteText).join(', ')})`);
}

async function isRepeatable(
  session: Session,
  { name, isConsistentScalar, macro }: Overload,
  insideMacros: readonly string[],
): Promise<boolean> {
  if (macro === null) return isConsistentScalar;
  const [tree] = (await syntaxTrees(session, sqlAt(`SELECT ${macro}`, undefined))) ?? [];
  if (!tree || readsClock({ tree })) return false;
  return (await obstacleIn(session, tree, [...insideMacros, name])) === undefined;
}

function readsFile(node: SyntaxNode): boolean {
  if (node.type !== 'TABLE_FUNCTION') return isFileName(node);
  return !PURE_TABLE_FUNCTIONS.has(calledName(node.function ?? {}));
}

function calledName(node: SyntaxNode): string {
  return node.function_name?.toLowerCase() ?? '';
}
