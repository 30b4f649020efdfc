/**
 * Proves from a query's syntax tree that it works row by row: run on old and new rows together, it
 * gives what it gives for the old rows plus what it gives for the new. The mentions of tables for
 * which that holds are its drivers. All its other tables must be unchanged.
 */
import type { TableReference } from '../../query/references.ts';
import type { Statement } from '../../query/statement.ts';
import { foldedName, nodesOf, type SyntaxNode } from '../../query/syntax-tree.ts';
import { isToken } from '../../query/tokens.ts';
import { NeedsFullBuild } from './full-build.ts';
import { isAggregate } from './repeatable.ts';

interface QueryShape {
  /** `aggregate` if the outermost SELECT groups rows that were worked out row by row. */
  kind: 'row-wise' | 'aggregate';
  drivers: TableReference[];
}

interface Scope {
  references: readonly TableReference[];
  changed: readonly TableReference[];
  /** By folded name. */
  ctes: Map<string, SyntaxNode>;
  nodes: SyntaxNode[];
  /** The files of a partitioned table keep no order, so an ORDER BY makes no difference. */
  isPartitioned: boolean;
}

/** The joins in which each row of that side gives its result without regard to the others. */
const DRIVING_JOINS = { left: ['INNER', 'LEFT', 'SEMI', 'ANTI'], right: ['INNER', 'RIGHT'] };

export function shapeOf(
  statement: Statement,
  given: Pick<Scope, 'references' | 'changed' | 'isPartitioned'>,
): QueryShape {
  const { tree } = statement;
  if (hasGroupingSets(statement)) throw because('uses grouping sets');
  const nodes = nodesOf(tree);
  const scope = { ...given, nodes, ctes: ctesOf(nodes) };

  const kind = tree.type === 'SELECT_NODE' && groupsRows(tree) ? 'aggregate' : 'row-wise';
  const drivers = kind === 'aggregate' ? driversOfSelect(tree, scope) : driversOf(tree, scope);
  const stray = scope.changed.find((reference) => !drivers.includes(reference));
  if (stray) throw because(`reads ${stray.name}, which changed, in a subquery`);
  return { kind, drivers };
}

function driversOf(node: SyntaxNode | undefined, scope: Scope): TableReference[] {
  switch (node?.type) {
    case 'BASE_TABLE':
      return driversOfTable(node, scope);
    case 'SUBQUERY':
      return driversOf(node.subquery?.node, scope);
    case 'JOIN':
      return driversOfJoin(node, scope);
    case 'SELECT_NODE':
      if (groupsRows(node)) throw because('aggregates inside a subquery or a UNION');
      return driversOfSelect(node, scope);
    case 'SET_OPERATION_NODE':
      if (!node.setop_all || !node.setop_type?.startsWith('UNION')) {
        throw because('compares whole rows, with UNION, EXCEPT or INTERSECT');
      }
      refuseModifiers(node, scope);
      // A branch whose tables are unchanged needs a driver too, to give none of its rows again.
      return [...driversOf(node.left, scope), ...driversOf(node.right, scope)];
    case 'RECURSIVE_CTE_NODE':
      throw because('is recursive');
    case 'PIVOT':
      throw because('uses PIVOT or UNPIVOT');
    default:
      throw because('has rows that come from no table');
  }
}

function driversOfSelect(select: SyntaxNode, scope: Scope): TableReference[] {
  refuseModifiers(select, scope);
  return driversOf(select.from_table, scope);
}

function driversOfTable(table: SyntaxNode, scope: Scope): TableReference[] {
  const reference = referenceAt(table, scope);
  if (reference) return [reference];
  const name = cteNameOf(table);
  if (scope.nodes.filter((node) => cteNameOf(node) === name).length > 1) {
    throw because(`reads ${name} more than once`);
  }
  return driversOf(scope.ctes.get(name), scope);
}

function driversOfJoin(join: SyntaxNode, scope: Scope): TableReference[] {
  const [left, right] = [changedUnder(join.left, scope), changedUnder(join.right, scope)];
  if (left && right) {
    const other = left.name === right.name ? 'itself' : `${right.name}, and both changed`;
    throw because(`joins ${left.name} to ${other}`);
  }
  const side = right || (!left && join.join_type === 'RIGHT') ? 'right' : 'left';
  const isAsOf = join.ref_type === 'ASOF';
  const joinTypes = isAsOf ? ['INNER', 'LEFT'] : DRIVING_JOINS[side];
  if (joinTypes.includes(join.join_type ?? '') && !(isAsOf && side === 'right')) {
    return driversOf(join[side], scope);
  }
  const changed = (left ?? right)?.name ?? 'a table';
  throw because(`has a join in which a new row of ${changed} can change earlier results`);
}

/** The first changed table that a node reads, itself or through common table expressions. */
function changedUnder(root: SyntaxNode = {}, scope: Scope): TableReference | undefined {
  // A set goes on to the members that are added while it is read, and to each only once.
  const pending = new Set([root]);
  for (const part of pending) {
    for (const node of nodesOf(part)) {
      const reference = referenceAt(node, scope);
      if (reference && scope.changed.includes(reference)) return reference;
      const cte = scope.ctes.get(cteNameOf(node));
      if (cte) pending.add(cte);
    }
  }
  return undefined;
}

function refuseModifiers({ modifiers = [] }: SyntaxNode, { isPartitioned }: Scope): void {
  for (const { type } of modifiers) {
    if (type !== 'ORDER_MODIFIER') throw because('uses DISTINCT');
    if (!isPartitioned) throw because('uses ORDER BY');
  }
}

/** An aggregate inside a subquery counts too, since it may be over the outer query's rows. */
function groupsRows(select: SyntaxNode): boolean {
  const {
    group_expressions,
    having,
    aggregate_handling,
    select_list = [],
    modifiers = [],
  } = select;
  return (
    group_expressions !== undefined ||
    having !== undefined ||
    aggregate_handling !== 'STANDARD_HANDLING' ||
    [...select_list, ...modifiers].flatMap(nodesOf).some(isAggregate)
  );
}

/** The tree leaves out empty lists, and with them the set that makes a grand total. */
function hasGroupingSets({ tokens }: Statement): boolean {
  return tokens.some((token, at) => {
    const [next, afterNext] = [tokens[at + 1], tokens[at + 2]];
    return isToken(token, 'by')
      ? isToken(next, '(') && isToken(afterNext, ')')
      : isToken(token, 'rollup', 'cube', 'sets') && isToken(next, '(');
  });
}

function ctesOf(nodes: readonly SyntaxNode[]): Map<string, SyntaxNode> {
  const ctes = new Map<string, SyntaxNode>();
  for (const { key, value } of nodes.flatMap((node) => node.cte_map?.map ?? [])) {
    if (ctes.has(foldedName(key))) throw because(`defines ${key} more than once`);
    ctes.set(foldedName(key), value.query?.node ?? {});
  }
  return ctes;
}

/** Empty for any node but a table whose name has one part. */
function cteNameOf({ type, schema_name, table_name = '' }: SyntaxNode): string {
  return type === 'BASE_TABLE' && schema_name === undefined ? foldedName(table_name) : '';
}

function referenceAt(node: SyntaxNode, { references }: Scope): TableReference | undefined {
  if (node.type !== 'BASE_TABLE') return undefined;
  return references.find((reference) => reference.node.query_location === node.query_location);
}

function because(predicate: string): NeedsFullBuild {
  return new NeedsFullBuild(`its query ${predicate}`);
}
