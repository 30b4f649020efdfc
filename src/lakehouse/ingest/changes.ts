import { isDeepStrictEqual } from 'node:util';
import { MedallionError } from '../../core/errors.ts';
import type { SourceOptions } from '../../project/source-schema.ts';
import type { Snapshot } from '../delta/table.ts';
import type { Session } from '../duckdb.ts';
import { Checksums } from './checksums.ts';
import { readRecord, readingOptions, type LoadedFile } from './load-record.ts';
import { findSourceFiles, matchingFiles, type SourceFile } from './source-files.ts';

/** How a source's files differ from those that its table was loaded from. */
export interface Changes {
  /** The table, if it was loaded from files. */
  base: Snapshot | undefined;
  present: SourceFile[];
  /** New, or changed in content. */
  arrived: SourceFile[];
  /** To be read: those that arrived, and those that were last read with other options. */
  fresh: SourceFile[];
  /** The files that the table was loaded from and goes on holding. */
  loaded: LoadedFile[];
  /** Those of them that are no longer there, so that only the table has their rows. */
  removed: LoadedFile[];
  /** Files that are no longer there, and whose rows the user has asked to drop. */
  discarded: LoadedFile[];
  /** Files that a new source leaves out or has under another name. They can be loaded again. */
  superseded: LoadedFile[];
  sourceChanged: boolean;
  optionsChanged: boolean;
  checksums: Checksums;
}

export async function findChanges(
  session: Session,
  base: Snapshot | undefined,
  projectFolder: string,
  source: string,
  options: SourceOptions,
  { discardMissing = false } = {},
): Promise<Changes> {
  const record = base && readRecord(base);
  const sourceChanged = !!record && record.source !== source;
  const optionsChanged = !!record && !isDeepStrictEqual(record.options, readingOptions(options));
  // An empty landing folder is usual, but a new source that matches nothing is a slip.
  const find = record && !sourceChanged ? matchingFiles : findSourceFiles;
  const present = await find(session, projectFolder, source);

  const checksums = await Checksums.open(projectFolder, source);
  const recorded = new Map(record?.files.map((file) => [file.name, file]));
  const arrived: SourceFile[] = [];
  for (const file of present) {
    if (!(await isSameContent(file, recorded.get(file.name), checksums))) arrived.push(file);
  }
  const hasArrived = new Set(arrived);
  const fresh = present.filter(
    (file) => optionsChanged || hasArrived.has(file) || recorded.get(file.name)?.earlierOptions,
  );

  const names = new Set(present.map(({ name }) => name));
  const unmatched = [...recorded.values()].filter(({ name }) => !names.has(name));
  const superseded = new Set<LoadedFile>();
  if (sourceChanged) {
    const stillThere = await namesStillThere(session, projectFolder, record.source);
    for (const file of unmatched) {
      if (stillThere.has(file.name) || (await hasCopy(file, arrived, checksums))) {
        superseded.add(file);
      }
    }
  }
  await checksums.save(present);

  const gone = unmatched.filter((file) => !superseded.has(file));
  const [removed, discarded] = discardMissing || options.mirror ? [[], gone] : [gone, []];
  const dropped = new Set([...discarded, ...superseded]);
  return {
    base: record && base,
    present,
    arrived,
    fresh,
    loaded: [...recorded.values()].filter((file) => !dropped.has(file)),
    removed,
    discarded,
    superseded: [...superseded],
    sourceChanged,
    optionsChanged,
    checksums,
  };
}

/** Whether a load would neither change a row nor have anything to record. */
export function isUnchanged(changes: Changes): boolean {
  const { base, fresh, discarded, sourceChanged, optionsChanged } = changes;
  return !!base && fresh.length + discarded.length === 0 && !sourceChanged && !optionsChanged;
}

/** The files of a former source. One that can no longer be listed has none to load again. */
export async function namesStillThere(
  session: Session,
  projectFolder: string,
  source: string,
): Promise<Set<string>> {
  try {
    return new Set((await matchingFiles(session, projectFolder, source)).map(({ name }) => name));
  } catch (error) {
    if (error instanceof MedallionError && error.reason !== 'cancelled') return new Set();
    throw error;
  }
}

async function isSameContent(
  file: SourceFile,
  loaded: LoadedFile | undefined,
  checksums: Checksums,
): Promise<boolean> {
  if (file.etag && file.etag === loaded?.etag) return true;
  return loaded?.size === file.size && loaded.crc32 === (await checksums.of(file));
}

async function hasCopy(
  loaded: LoadedFile,
  among: SourceFile[],
  checksums: Checksums,
): Promise<boolean> {
  for (const file of among) if (await isSameContent(file, loaded, checksums)) return true;
  return false;
}
