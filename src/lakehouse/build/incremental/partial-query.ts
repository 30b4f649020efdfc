import { randomUUID } from 'node:crypto';
import { quoteName } from '../../../core/sql-text.ts';
import { scanSql } from '../../delta/scan.ts';
import type { AddFile } from '../../delta/table.ts';
import type { Binder } from '../../query/binder.ts';
import { editSql, sql, type Edit, type MappedSql } from '../../query/mapped-sql.ts';
import { tableReferences, type TableReference } from '../../query/references.ts';
import { skipPredicates } from '../../query/skipping.ts';
import type { Statement } from '../../query/statement.ts';
import { viewEdits } from '../../query/view-edits.ts';

/** Some of the files of one mention of a table. */
interface Part {
  reference: TableReference;
  files: AddFile[];
}

/** A table's query as a relation, in which these mentions read only these files. */
export async function bindToParts(
  binder: Binder,
  query: Statement,
  parts: readonly Part[],
  edits: readonly Edit[] = [],
): Promise<MappedSql> {
  const views = new Map<TableReference, string>();
  for (const reference of tableReferences(query)) {
    const { snapshot } = await binder.snapshot(reference.name, reference.asOf);
    const files = parts.find((part) => part.reference.start === reference.start)?.files;
    const skip = skipPredicates(query.tree, reference, snapshot.columns);
    const rows = await scanSql(binder.session, snapshot, { files, skip });
    const view = `${reference.name}#${randomUUID()}`;
    await binder.session.run(`CREATE TEMP VIEW ${quoteName(view)} AS ${rows}`);
    views.set(reference, view);
  }
  return sql`SELECT * FROM (${editSql(query.source, [...viewEdits(query, views), ...edits])})`;
}
