import { quoteName } from '../../core/sql-text.ts';
import type { Edit } from './mapped-sql.ts';
import type { TableReference } from './references.ts';
import { nameAt, type Statement } from './statement.ts';
import { walk, type SyntaxNode } from './syntax-tree.ts';

const lower = (text: string): string => text.toLowerCase();
const shortName = ({ parts }: TableReference): string => parts.at(-1) ?? '';

/**
 * The edits that point a query at the views which stand for its tables. A view's name has one part
 * where the table's has two or three, so each gets an alias and qualified columns follow it.
 */
export function viewEdits(
  statement: Statement,
  views: ReadonlyMap<TableReference, string>,
): Edit[] {
  const nodes: SyntaxNode[] = [];
  walk(statement.tree, (node) => nodes.push(node));
  const unaliased = [...views.keys()].filter(({ node, takesAlias }) => takesAlias && !node.alias);

  const edits = new Map<number, Edit>();
  for (const [reference, view] of views) {
    const { start, end } = reference;
    if (!unaliased.includes(reference)) {
      edits.set(start, { start, end, text: quoteName(view) });
      continue;
    }
    const columns = nodes.flatMap((node) => {
      const parts = qualifierLength(node, reference);
      return parts > 0 ? [nameAt(statement, node, parts)] : [];
    });
    const alias = quoteName(aliasFor(reference, nodes));
    edits.set(start, { start, end, text: `${quoteName(view)} AS ${alias}` });
    for (const column of columns) edits.set(column.start, { ...column, text: alias });
  }
  return [...edits.values()];
}

/** How many leading parts of a column's name spell this table with its layer or schema. */
function qualifierLength(
  { column_names: column = [] }: SyntaxNode,
  { parts }: Pick<TableReference, 'parts'>,
): number {
  const spelling = [parts, parts.slice(-2)].find(
    (names) =>
      column.length > names.length &&
      names.every((name, index) => lower(name) === lower(column[index] ?? '')),
  );
  return spelling?.length ?? 0;
}

/** `loans`, unless something else has that name, as when bronze.loans meets silver.loans. */
function aliasFor(reference: TableReference, nodes: readonly SyntaxNode[]): string {
  const short = lower(shortName(reference));
  const namesakes = nodes.filter((node) => lower(node.alias ?? node.table_name ?? '') === short);
  const contested = namesakes.some(
    (node) => node.alias !== undefined || lower(fullName(node)) !== lower(reference.name),
  );
  const usedInFull = nodes.some((node) => qualifierLength(node, reference) > 0);
  const usedShort = nodes.some(
    ({ relation_name: star, column_names: [first, second] = [] }) =>
      lower(star ?? (second && first) ?? '') === short,
  );
  return contested && (usedInFull || !usedShort) ? reference.name : shortName(reference);
}

function fullName(node: SyntaxNode): string {
  return [node.catalog_name, node.schema_name, node.table_name].filter(Boolean).join('.');
}
