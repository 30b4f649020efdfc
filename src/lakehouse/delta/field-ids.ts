import type { Session } from '../duckdb.ts';
import type { AddFile } from './actions.ts';
import { fileListSql, storagePath } from './file-paths.ts';
import type { Field } from './schema.ts';
import { physicalName, type Snapshot } from './snapshot.ts';

/** Consecutive files that give each field the same name. */
export interface FileRun {
  files: AddFile[];
  nameOf: (field: Field) => string;
}

/** DuckDB matches nested fields only by name, so ids are turned into each file's own names. */
export async function runsByFieldId(
  session: Session,
  snapshot: Snapshot,
  files: AddFile[],
): Promise<FileRun[]> {
  const { storage } = snapshot;
  const paths = files.map((file) => storagePath(file.path));
  const footers = await session.rows<{ file_name: string; names: string }>(`
    SELECT file_name, to_json(list((field_id, name) ORDER BY field_id).apply(lambda f: [f[1]::VARCHAR, f[2]]))::VARCHAR AS names
    FROM parquet_schema(${fileListSql(storage, paths)})
    WHERE field_id IS NOT NULL AND column_id > 0
    GROUP BY file_name`);
  const namesByFile = new Map(footers.map((row) => [storage.locate(row.file_name), row.names]));

  const runs: (FileRun & { names?: string })[] = [];
  for (const file of files) {
    const names = namesByFile.get(storage.locate(storagePath(file.path)));
    const last = runs.at(-1);
    if (last && last.names === names) last.files.push(file);
    else runs.push({ names, files: [file], nameOf: naming(snapshot, names) });
  }
  return runs;
}

function naming(snapshot: Snapshot, names: string | undefined): FileRun['nameOf'] {
  if (names === undefined) return (field) => physicalName(snapshot, field);
  const byId = new Map(JSON.parse(names) as [string, string][]);
  return (field) => {
    const id = String(field.metadata?.['delta.columnMapping.id']);
    return byId.get(id) ?? `absent field ${id}`;
  };
}
