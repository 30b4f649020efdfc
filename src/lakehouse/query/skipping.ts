import type { Column } from '../../protocol/tables.ts';
import { findColumn } from '../columns.ts';
import type { ColumnPredicate } from '../delta/skipping.ts';
import type { TableReference } from './references.ts';
import { walk, type SyntaxNode } from './syntax-tree.ts';

type Operator = ColumnPredicate['op'];

/** Each comparison as it reads with the column on the left, and with it on the right. */
const COMPARISONS: Record<string, [Operator, Operator]> = {
  COMPARE_EQUAL: ['=', '='],
  COMPARE_LESSTHAN: ['<', '>'],
  COMPARE_LESSTHANOREQUALTO: ['<=', '>='],
  COMPARE_GREATERTHAN: ['>', '<'],
  COMPARE_GREATERTHANOREQUALTO: ['>=', '<='],
};

/** What a query's WHERE demands of every row that it takes from one mention of a table. */
export function skipPredicates(
  tree: SyntaxNode,
  reference: TableReference,
  columns: readonly Column[],
): ColumnPredicate[] {
  const { node: table } = reference;
  if (table.column_name_alias) return [];
  const conditions: SyntaxNode[] = [];
  walk(tree, ({ from_table: from, where_clause: where, sample }) => {
    if (from && where && !sample && reachesWhereUnchanged(table, from)) conditions.push(where);
  });

  const columnOf = ({ column_names: names = [] }: SyntaxNode = {}): Column | undefined => {
    const qualifier = names.slice(0, -1).join('.').toLowerCase();
    const ours = ['', ...(table.alias ? [table.alias] : [reference.name, table.table_name ?? ''])];
    const name = names.at(-1);
    const isOurs = name !== undefined && ours.some((own) => own.toLowerCase() === qualifier);
    return isOurs ? findColumn(name, columns) : undefined;
  };
  const predicate = (
    op: Operator,
    subject?: SyntaxNode,
    ...operands: (SyntaxNode | undefined)[]
  ) => {
    const column = columnOf(subject);
    if (!column) return [];
    const values = operands.flatMap((operand = {}) => constantOf(operand, column) ?? []);
    return values.length === operands.length ? [{ column: column.name, op, values }] : [];
  };
  const demandsOf = (node: SyntaxNode): ColumnPredicate[] => {
    const { type = '', children = [], left, right, input } = node;
    const [forwards, backwards] = COMPARISONS[type] ?? [];
    if (forwards && backwards) {
      return [...predicate(forwards, left, right), ...predicate(backwards, right, left)];
    }
    switch (type) {
      case 'CONJUNCTION_AND':
        return children.flatMap(demandsOf);
      case 'COMPARE_BETWEEN': {
        // The bounds are cast to a common type, so both must be plain for either to count.
        const bounds = [
          ...predicate('>=', input, node.lower),
          ...predicate('<=', input, node.upper),
        ];
        return bounds.length === 2 && areAlike(bounds) ? bounds : [];
      }
      case 'COMPARE_IN':
        return predicate('in', children[0], ...children.slice(1)).filter((p) => areAlike([p]));
      case 'OPERATOR_IS_NULL':
        return predicate('is null', children[0]);
      case 'OPERATOR_IS_NOT_NULL':
        return predicate('is not null', children[0]);
      default:
        return [];
    }
  };
  return conditions.flatMap(demandsOf);
}

function areAlike(predicates: readonly ColumnPredicate[]): boolean {
  return (
    new Set(predicates.flatMap(({ values }) => values.map((value) => typeof value))).size === 1
  );
}

/** False where leaving out a row of the table could bring other rows into the result. */
function reachesWhereUnchanged(table: SyntaxNode, from: SyntaxNode | undefined): boolean {
  if (!from || from.sample) return false;
  if (from === table) return true;
  if (from.type !== 'JOIN' || !['REGULAR', 'CROSS', 'ASOF'].includes(from.ref_type ?? '')) {
    return false;
  }
  const keepsLeft = ['INNER', 'LEFT', 'SEMI', 'ANTI'].includes(from.join_type ?? '');
  // After USING, a bare name means the left table's column.
  const keepsRight = from.join_type === 'INNER' && from.ref_type !== 'ASOF' && !from.using_columns;
  return (
    (keepsLeft && reachesWhereUnchanged(table, from.left)) ||
    (keepsRight && reachesWhereUnchanged(table, from.right))
  );
}

function constantOf(node: SyntaxNode, column: Column): string | number | boolean | undefined {
  if (node.type === 'OPERATOR_CAST') return castConstantOf(node, column);
  const { type, value } = node.value ?? {};
  if (typeof value === 'string') return type?.id === 'VARCHAR' ? value : undefined;
  if (typeof value !== 'number') return undefined;
  if (type?.id !== 'DECIMAL') return value;
  // With more digits than a double holds, 2.9999999999999999 would pass for 3.
  return Math.abs(value) < 1e15 ? Number(`${value}e-${type.type_info?.scale ?? 0}`) : undefined;
}

/** `true` and `DATE '2024-03-01'` are casts of text, which count if they leave it as it reads. */
function castConstantOf(node: SyntaxNode, column: Column): string | boolean | undefined {
  const text = node.child?.value?.value;
  const target = node.cast_type?.id ?? '';
  if (typeof text !== 'string') return undefined;
  if (target === 'BOOLEAN') return text === 't' || text === 'f' ? text === 't' : undefined;
  const temporal = /^(DATE|TIMESTAMP|TIMESTAMP WITH TIME ZONE)$/;
  const plain = target === 'DATE' ? /^\d{4}-\d\d-\d\d$/ : /^\d{4}-\d\d-\d\d( \d\d:\d\d:\d\d)?$/;
  return temporal.test(target) && temporal.test(column.type) && plain.test(text) ? text : undefined;
}
