/** The edits that make a query or a condition read a table under its new name. */
import { quoteName } from '../../core/sql-text.ts';
import { DROPPED_SUFFIX } from '../../protocol/tables.ts';
import { ownerOfDroppedRows, sameName } from '../catalog.ts';
import type { Session } from '../duckdb.ts';
import { sql, type Edit, type MappedSql, type Span } from './mapped-sql.ts';
import { tableReferences } from './references.ts';
import { readSparkSql } from './spark-statement.ts';
import { parseStatement } from './statement.ts';
import { isToken, type Token } from './tokens.ts';

export interface Renaming {
  from: string;
  to: string;
}

export interface UserSql {
  sql: MappedSql;
  isSpark?: boolean;
  /** Set for a condition: the table whose rows it judges, which may qualify its columns. */
  over?: string;
}

/** A table's name in a query. `end` is past any AS OF, where an alias would go. */
interface Mention extends Span {
  name: string;
  lacksAlias: boolean;
}

const CONDITION_PREFIX = 'SELECT ';

/** What a table's name becomes, or that of its dropped rows. Undefined for any other table. */
export function renamedTable(name: string, { from, to }: Renaming): string | undefined {
  if (sameName(name, from)) return to;
  return sameName(ownerOfDroppedRows(name) ?? '', from) ? to + DROPPED_SUFFIX : undefined;
}

/** Strings, comments, and columns or aliases that only look like the table, stay as they are. */
export async function renamingEdits(
  session: Session,
  user: UserSql,
  renaming: Renaming,
): Promise<Edit[]> {
  const { tokens, mentions } = await readNames(session, user);
  const names = dottedNames(tokens);
  const spell = (parts: string[]): string => parts.map((it) => spelled(it, user.isSpark)).join('.');
  const edits: Edit[] = [];

  for (const old of [renaming.from, renaming.from + DROPPED_SUFFIX]) {
    const [before, after] = [old.split('.'), (renamedTable(old, renaming) ?? old).split('.')];
    const [short = '', newShort = ''] = [before.at(-1), after.at(-1)];
    const own = mentions.filter(({ name }) => sameName(name, old));
    const isJudged = sameName(user.over ?? '', old);
    if (own.length === 0 && !isJudged) continue;

    const columns = names.filter((name) => !mentions.some(({ start }) => start === name[0]?.start));
    const qualifiedBy = (parts: string[]): Token[][] =>
      columns.flatMap((name) =>
        name.length > parts.length && startsWith(name, parts) ? [name.slice(0, parts.length)] : [],
      );
    const inFull = [before, ...(before.length > 2 ? [before.slice(1)] : [])].flatMap(qualifiedBy);
    const byShortName = qualifiedBy([short]);
    const isAmbiguous = columns.some((name) => startsWith(name, [newShort]) && name.length > 1);
    // The old short name stays as an alias, so that no column needs to be traced to its table.
    const keepsShortName =
      !isJudged &&
      !sameName(short, newShort) &&
      (byShortName.length > 0 || isAmbiguous) &&
      own.some(({ lacksAlias }) => lacksAlias);

    for (const { start, end, lacksAlias } of own) {
      const name = names.find(([first]) => first?.start === start) ?? [];
      edits.push({ ...spanOf(name), text: spell(after) });
      if (keepsShortName && lacksAlias)
        edits.push({ start: end, end, text: ` AS ${spell([short])}` });
    }
    for (const name of inFull) {
      edits.push({ ...spanOf(name), text: spell(keepsShortName ? [short] : after) });
    }
    for (const name of isJudged && !sameName(short, newShort) ? byShortName : []) {
      edits.push({ ...spanOf(name), text: spell([newShort]) });
    }
  }
  return edits;
}

async function readNames(
  session: Session,
  user: UserSql,
): Promise<{ tokens: Token[]; mentions: Mention[] }> {
  if (user.isSpark) {
    const { tokens, tables } = readSparkSql(user.sql);
    return { tokens, mentions: tables };
  }
  const prefix = user.over === undefined ? '' : CONDITION_PREFIX;
  const statement = await parseStatement(session, sql`${prefix}${user.sql}`);
  const unprefixed = <Some extends Span>(span: Some): Some => ({
    ...span,
    start: span.start - prefix.length,
    end: span.end - prefix.length,
  });
  const mentions = tableReferences(statement).map(({ name, start, end, node, takesAlias }) => ({
    name,
    start,
    end: statement.timeTravel.find(({ follows }) => follows === end)?.end ?? end,
    lacksAlias: takesAlias && !node.alias,
  }));
  return { tokens: statement.tokens.map(unprefixed), mentions: mentions.map(unprefixed) };
}

/** Each run such as `silver.loans.amount` or `loans.*`, without its dots. */
function dottedNames(tokens: Token[]): Token[][] {
  const names: Token[][] = [];
  for (const [at, token] of tokens.entries()) {
    const isName = token.kind === 'word' || token.kind === 'name';
    if (isToken(tokens[at - 1], '.')) names.at(-1)?.push(token);
    else if (isName) names.push([token]);
  }
  return names;
}

function startsWith(name: Token[], parts: string[]): boolean {
  return parts.every((part, at) => sameName(part, name[at]?.value ?? ''));
}

function spanOf(name: Token[]): Span {
  return { start: name[0]?.start ?? 0, end: name.at(-1)?.end ?? 0 };
}

/** A table's name has only letters, digits and "_", so just a leading digit needs quotes. */
function spelled(part: string, isSpark = false): string {
  if (isSpark) return /^[a-z_]\w*$/i.test(part) ? part : `\`${part}\``;
  return /^\d/.test(part) ? quoteName(part) : part;
}
