import { quoteName } from '../../core/sql-text.ts';
import type { Session } from '../duckdb.ts';
import type { AddFile } from './actions.ts';
import { fileKey } from './file-paths.ts';
import { partitionKey } from './partition-values.ts';
import { scanSql } from './scan.ts';
import type { Snapshot } from './snapshot.ts';
import type { DeltaTable } from './table.ts';
import { conflict, transact } from './transaction.ts';
import { discardStaged, stageFiles, type Staged } from './write.ts';
import { checkWritable } from './writer-features.ts';

const TARGET_BYTES = 256 * 2 ** 20;

export interface Compaction {
  version: number;
  filesRemoved: number;
  filesAdded: number;
}

/**
 * Merges small files, and rewrites those with deleted rows. Others may append meanwhile. With
 * nothing to do, it commits nothing.
 */
export async function compactTable(
  session: Session,
  table: DeltaTable,
  { targetBytes = TARGET_BYTES }: { targetBytes?: number } = {},
): Promise<Compaction> {
  const snapshot = await table.snapshot(session);
  checkWritable(snapshot, { removesRows: false });
  const bins = binsOf(snapshot, targetBytes);
  if (bins.length === 0) return { version: snapshot.version, filesRemoved: 0, filesAdded: 0 };

  const staged: Staged[] = [];
  const add: AddFile[] = [];
  const remove = bins.flat();
  try {
    for (const bin of bins) {
      const merged = await mergeFiles(session, table, snapshot, bin);
      staged.push(merged);
      add.push(...merged.files);
    }
    const version = await transact(session, table, (current) => {
      if (!remove.every((file) => current?.state.files.has(fileKey(file)))) throw conflict(table);
      return {
        operation: 'OPTIMIZE',
        parameters: { targetSize: String(targetBytes) },
        add,
        remove,
      };
    });
    return { version, filesRemoved: remove.length, filesAdded: add.length };
  } catch (error) {
    await discardStaged(table, staged);
    throw error;
  }
}

/** Only neighbours within a partition are merged, so that its rows keep their order. */
function binsOf(snapshot: Snapshot, targetBytes: number): AddFile[][] {
  const bins: AddFile[][] = [];
  for (const files of Map.groupBy(snapshot.files, (file) =>
    partitionKey(snapshot, file),
  ).values()) {
    let room = -1;
    for (const file of files) {
      if (file.size > room) {
        bins.push([]);
        room = targetBytes;
      }
      bins.at(-1)?.push(file);
      room -= file.size;
    }
  }
  return bins.filter((bin) => bin.length > 1 || bin.some((file) => file.deletionVector));
}

async function mergeFiles(
  session: Session,
  table: DeltaTable,
  snapshot: Snapshot,
  bin: AddFile[],
): Promise<Staged> {
  const rows = await scanSql(session, snapshot, { files: bin });
  // All rows are of one partition, and DuckDB keeps their order only when it does not partition.
  const stored = snapshot.columns.filter(({ name }) => !snapshot.partitionColumns.includes(name));
  const select = `SELECT ${stored.map(({ name }) => quoteName(name)).join(', ')} FROM (${rows})`;
  const staged = await stageFiles(session, table, select, { into: snapshot, partitionBy: [] });
  const files = staged.files.map((file) => ({
    ...file,
    partitionValues: bin[0]?.partitionValues ?? {},
    modificationTime: bin[0]?.modificationTime ?? file.modificationTime,
  }));
  return { ...staged, files };
}
