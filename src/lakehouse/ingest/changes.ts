import { isDeepStrictEqual } from 'node:util';
import type { SourceOptions } from '../../project/source-schema.ts';
import type { Snapshot } from '../delta/table.ts';
import type { Session } from '../duckdb.ts';
import { Checksums } from './checksums.ts';
import { readRecord, type LoadedFile } from './load-record.ts';
import { findSourceFiles, matchingFiles, type SourceFile } from './source-files.ts';

/** How a source's files differ from those that its table was loaded from. */
export interface Changes {
  present: SourceFile[];
  /** New, or changed in content. */
  fresh: SourceFile[];
  /** The files whose rows the table has and may keep. None, once the source or options change. */
  loaded: LoadedFile[];
  /** Loaded, and no longer there. */
  removed: LoadedFile[];
  /** Files that are no longer there and whose rows cannot be kept. */
  forgotten: LoadedFile[];
  checksums: Checksums;
}

export async function findChanges(
  session: Session,
  base: Snapshot | undefined,
  projectFolder: string,
  source: string,
  options: SourceOptions,
): Promise<Changes> {
  const record = base && readRecord(base);
  const sameOptions = isDeepStrictEqual(record?.options, JSON.parse(JSON.stringify(options)));
  const loaded = record?.source === source && sameOptions ? record.files : [];
  const present = await (loaded.length > 0 ? matchingFiles : findSourceFiles)(
    session,
    projectFolder,
    source,
  );

  const checksums = await Checksums.open(projectFolder, source);
  const loadedByName = new Map(loaded.map((file) => [file.name, file]));
  const fresh: SourceFile[] = [];
  for (const file of present) {
    const before = loadedByName.get(file.name);
    if (file.etag && file.etag === before?.etag) continue;
    if (before?.size !== file.size || before.crc32 !== (await checksums.of(file))) fresh.push(file);
  }
  await checksums.save(present);

  const names = new Set(present.map(({ name }) => name));
  const gone = (record?.source === source ? record.files : []).filter(
    ({ name }) => !names.has(name),
  );
  const [removed, forgotten] = loaded.length > 0 ? [gone, []] : [[], gone];
  return { present, fresh, loaded, removed, forgotten, checksums };
}
