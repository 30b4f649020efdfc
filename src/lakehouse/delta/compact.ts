import { quoteName } from '../../core/sql-text.ts';
import type { Session } from '../duckdb.ts';
import type { AddFile } from './actions.ts';
import { fileKey } from './file-paths.ts';
import { partitionKey } from './partition-values.ts';
import { scanSql } from './scan.ts';
import type { Snapshot } from './snapshot.ts';
import { liveRows } from './statistics.ts';
import type { DeltaTable } from './table.ts';
import { conflict, transact } from './transaction.ts';
import { discardStaged, stageFiles, type Staged } from './write.ts';
import { checkWritable } from './writer-features.ts';

const TARGET_BYTES = 256 * 2 ** 20;
/** What a small file stays under, and from how many writes a run of them is worth merging. */
const SMALL_FILES = { bytes: 16 * 2 ** 20, rows: 122_880, writes: 16 };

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
  return mergeBins(session, table, snapshot, binsOf(snapshot, targetBytes), targetBytes);
}

/**
 * Merges runs of small files that many writes have left. Counting writes and not files spares a
 * load of many files from being written twice. A merged file stays cheap to rewrite.
 */
export async function compactSmallFiles(session: Session, table: DeltaTable): Promise<Compaction> {
  const snapshot = await table.snapshot(session);
  const writes = writeNumbers(snapshot.files);
  const bins = partitionsOf(snapshot)
    .flatMap(runsOfSmallFiles)
    .filter((run) => new Set(run.map((file) => writes.get(file))).size >= SMALL_FILES.writes)
    .flatMap((run) => packed(run, fullness, 2))
    .filter((bin) => bin.length > 1);
  return mergeBins(session, table, snapshot, bins, 2 * SMALL_FILES.bytes);
}

/** The files of one write have times that follow one another by a millisecond. */
function writeNumbers(files: AddFile[]): Map<AddFile, number> {
  let write = 0;
  return new Map(
    files.map((file, at) => {
      if (file.modificationTime - 1 !== files[at - 1]?.modificationTime) write++;
      return [file, write];
    }),
  );
}

/** A file is small while this is below 1. */
function fullness(file: AddFile): number {
  return Math.max(file.size / SMALL_FILES.bytes, (liveRows(file) ?? 0) / SMALL_FILES.rows);
}

function runsOfSmallFiles(files: AddFile[]): AddFile[][] {
  const runs: AddFile[][] = [[]];
  for (const file of files) {
    if (fullness(file) < 1) runs.at(-1)?.push(file);
    else runs.push([]);
  }
  return runs;
}

async function mergeBins(
  session: Session,
  table: DeltaTable,
  snapshot: Snapshot,
  bins: AddFile[][],
  targetBytes: number,
): Promise<Compaction> {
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

function binsOf(snapshot: Snapshot, targetBytes: number): AddFile[][] {
  return partitionsOf(snapshot)
    .flatMap((files) => packed(files, (file) => file.size, targetBytes))
    .filter((bin) => bin.length > 1 || bin.some((file) => file.deletionVector));
}

function partitionsOf(snapshot: Snapshot): AddFile[][] {
  return [...Map.groupBy(snapshot.files, (file) => partitionKey(snapshot, file)).values()];
}

/** Only neighbours within a partition are merged, so that its rows keep their order. */
function packed(
  files: AddFile[],
  sizeOf: (file: AddFile) => number,
  capacity: number,
): AddFile[][] {
  const bins: AddFile[][] = [];
  let room = -1;
  for (const file of files) {
    if (sizeOf(file) > room) {
      bins.push([]);
      room = capacity;
    }
    bins.at(-1)?.push(file);
    room -= sizeOf(file);
  }
  return bins;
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
