import { stat } from 'node:fs/promises';
import path from 'node:path';
import { quoteText } from '../../core/sql-text.ts';
import type { Session } from '../duckdb.ts';
import type { Edit } from '../query/mapped-sql.ts';
import { PURE_TABLE_FUNCTIONS } from '../query/read-only-rules.ts';
import { isFileName } from '../query/references.ts';
import { sqlError } from '../query/sql-errors.ts';
import { nameAt, type Statement } from '../query/statement.ts';
import { walk, type SyntaxNode } from '../query/syntax-tree.ts';
import { escapeGlob } from '../storage/escape-glob.ts';

/** A file or glob that a table's SQL reads, with the edit that ties it to the project's folder. */
export type FileRead = Edit & { pattern: string };

const FILE_FUNCTION = /^(read_(?!duckdb)\w+|parquet_\w+|glob|sniff_csv)$/;

export function fileReads(statement: Statement, projectFolder: string): FileRead[] {
  const reads = new Map<number, FileRead>();
  const add = (node: SyntaxNode, written: string): void => {
    const { start, end } = nameAt(statement, node, 1);
    if (/^\w{2,}:\/\//.test(written)) {
      throw sqlError(
        `${written} is not a local file. Declare it as the source of a table, and select from that.`,
        statement.source.locate(start),
      );
    }
    // The folder's own name may hold characters that a glob would read as wildcards.
    const folder = escapeGlob(projectFolder);
    const pattern = written.startsWith('~') ? written : path.resolve(folder, written);
    reads.set(start, { start, end, text: quoteText(pattern), pattern });
  };

  walk(statement.tree, (node) => {
    if (isFileName(node)) add(node, node.table_name ?? '');
    if (node.type !== 'TABLE_FUNCTION' || !node.function) return;
    for (const literal of pathArguments(statement, node.function)) {
      add(literal, String(literal.value?.value));
    }
  });
  return [...reads.values()];
}

/** Only paths written out can be watched for changes. */
function pathArguments(statement: Statement, call: SyntaxNode): SyntaxNode[] {
  const name = call.function_name?.toLowerCase() ?? '';
  if (PURE_TABLE_FUNCTIONS.has(name)) return [];
  const location = statement.source.locate(call.query_location ?? 0);
  if (!FILE_FUNCTION.test(name)) throw sqlError(`${name}() cannot feed a table.`, location);

  const [first] = call.children ?? [];
  const paths = first?.function_name === 'list_value' ? (first.children ?? []) : [first ?? {}];
  if (paths.every((node) => node.value?.type.id === 'VARCHAR')) return paths;
  throw sqlError(
    `Give ${name}() its path as a plain string or a list of them, as in 'data/*.csv'. ` +
      'A ${param} may stand inside the string.',
    location,
  );
}

/** Differs whenever a matching file is added, removed or rewritten, even with its date kept. */
export async function fileStamps(session: Session, reads: readonly FileRead[]): Promise<string[]> {
  if (reads.length === 0) return [];
  const patterns = reads.map(({ pattern }) => quoteText(pattern)).join(', ');
  const files = await session.rows<{ file: string }>(`FROM glob([${patterns}]) ORDER BY file`);
  return Promise.all(
    files.map(async ({ file }) => {
      const { size, mtimeNs, ctimeNs } = await stat(file, { bigint: true });
      return [file, size, mtimeNs, ctimeNs].join(' ');
    }),
  );
}
