import type { SourceLocation } from '../../core/errors.ts';
import type { TableSpec } from '../../project/project.ts';
import { ownerOfDroppedRows, sameName } from '../catalog.ts';
import type { Session } from '../duckdb.ts';
import { tableReferences } from '../query/references.ts';
import { parseDefinition, statementsOf } from './definition.ts';
import { sparkDefinition, sparkStatementsOf } from './spark-definition.ts';
import { borrowedCentres } from './stored-centres.ts';

export interface Dependency {
  /** As the user wrote it, so compare it with `sameName`. */
  table: string;
  location: SourceLocation;
}

/** Each table that a table's query, expectations or k-means columns read, at its first mention. */
export async function tableDependencies(session: Session, spec: TableSpec): Promise<Dependency[]> {
  const read =
    spec.engine === 'spark'
      ? sparkStatementsOf(sparkDefinition(spec))
      : statementsOf(await parseDefinition(session, spec)).map((statement) => ({
          source: statement.source,
          tables: tableReferences(statement),
        }));
  const mentions = read.flatMap(({ source, tables }) =>
    tables.map(({ name, start }) => ({
      table: ownerOfDroppedRows(name) ?? name,
      location: source.locate(start) ?? spec.locate(),
    })),
  );
  const all = [...mentions, ...borrowedCentres(spec)];
  return all
    .filter((mention) => all.find(({ table }) => sameName(table, mention.table)) === mention)
    .map(({ table, location }) => ({ table, location }));
}
