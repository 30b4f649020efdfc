import type { TableReference } from './references.ts';
import { walk, type SyntaxNode } from './syntax-tree.ts';

/**
 * How little of one mention of a table a query can do with: its first so many rows, or only their
 * count. Undefined unless the SELECT is so plain that this is certain.
 */
export function rowsNeeded(
  tree: SyntaxNode,
  { node: table }: TableReference,
): number | 'count' | undefined {
  let needed: number | 'count' | undefined;
  walk(tree, (node) => {
    if (node.show_type === 'DESCRIBE' && node.query?.from_table === table) needed = 0;
    else if (node.from_table === table && !table.sample) needed ??= neededBy(node);
  });
  return needed;
}

function neededBy(select: SyntaxNode): number | 'count' | undefined {
  const { select_list: selected = [], modifiers = [] } = select;
  const { where_clause, group_expressions, having, qualify, sample } = select;
  if (where_clause ?? group_expressions ?? having ?? qualify ?? sample) return undefined;
  if (select.aggregate_handling !== 'STANDARD_HANDLING') return undefined;
  if (modifiers.some(({ type }) => type !== 'LIMIT_MODIFIER')) return undefined;
  if (selected.every(isCountOfRows)) return 'count';

  // The tree does not tell an aggregate from any other function, so there may be none.
  const [{ limit, offset } = {}] = modifiers;
  if (modifiers.length !== 1 || !limit || !selected.every(isColumns)) return undefined;
  const rows = wholeNumber(limit) + (offset ? wholeNumber(offset) : 0);
  return Number.isNaN(rows) ? undefined : rows;
}

function isCountOfRows({ type, function_name, filter, order_bys }: SyntaxNode): boolean {
  return type === 'FUNCTION' && function_name === 'count_star' && !filter && !order_bys?.orders;
}

function isColumns({ type, replace_list }: SyntaxNode): boolean {
  return type === 'COLUMN_REF' || (type === 'STAR' && !replace_list);
}

function wholeNumber({ value }: SyntaxNode): number {
  const isWhole = /^(INTEGER|BIGINT)$/.test(value?.type.id ?? '');
  return isWhole && typeof value?.value === 'number' && value.value >= 0 ? value.value : NaN;
}
