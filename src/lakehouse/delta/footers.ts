import path from 'node:path';
import type { Column } from '../../protocol/tables.ts';
import { DuckDbError } from '../duckdb-error.ts';
import type { Session } from '../duckdb.ts';
import type { Storage } from '../storage/storage.ts';
import type { AddFile } from './actions.ts';
import { fileListSql } from './file-paths.ts';
import { damagedTable } from './log-files.ts';

/** What a Parquet file says of its own columns. */
export interface Footer {
  /** Equal for files that are laid out alike. */
  signature: string;
  columns: Column[];
  /** DuckDB records no bounds where there is a NaN. Other writers just leave the NaN out. */
  boundsMayHideNaN: boolean;
  bySpark: boolean;
  /** Nested fields too. Empty for a file without field ids. */
  namesById: Map<number, string>;
}

/** A data file never changes, and later snapshots of a kept table hold the same objects. */
const known = new WeakMap<AddFile, Footer>();

/** Where DuckDB reads each file. */
export type Locate = (file: AddFile) => string;

export async function readFooters(
  session: Session,
  storage: Storage,
  files: readonly AddFile[],
  locate: Locate,
): Promise<(Footer | undefined)[]> {
  const unread = files.filter((file) => !known.has(file));
  try {
    if (unread.length > 0) await learnFooters(session, unread, locate);
  } catch (error) {
    if (!(error instanceof DuckDbError) || error.kind !== 'Invalid Input') throw error;
    throw damagedTable(storage, `a data file is not whole Parquet (${error.detail})`, error);
  }
  return files.map((file) => known.get(file));
}

async function learnFooters(session: Session, files: AddFile[], locate: Locate): Promise<void> {
  const byLocation = Map.groupBy(files, locate);
  const layouts = await session.rows<{ signature: string; locations: string[] }>(`
    SELECT signature, list(file_name) AS locations
    FROM (
      SELECT file_name, to_json(list({
        name: name, id: field_id, children: num_children,
        type: concat_ws(' ', type, converted_type, logical_type, precision, scale, repetition_type)
      } ORDER BY column_id))::VARCHAR AS signature
      FROM parquet_schema(${fileListSql([...byLocation.keys()])})
      GROUP BY file_name
    )
    GROUP BY signature`);

  for (const { signature, locations } of layouts) {
    const example = fileListSql(locations.slice(0, 1));
    const columns = await session.columns(
      `FROM read_parquet(${example}, hive_partitioning = false)`,
    );
    const [root, ...fields] = JSON.parse(signature) as { name: string; id: number | null }[];
    const namesById = new Map(fields.flatMap(({ id, name }) => (id === null ? [] : [[id, name]])));
    const footer = {
      signature,
      columns,
      boundsMayHideNaN: root?.name !== 'duckdb_schema',
      bySpark: root?.name === 'spark_schema',
      namesById,
    };
    for (const location of locations) {
      for (const file of byLocation.get(path.resolve(location)) ?? []) known.set(file, footer);
    }
  }
}
