/**
 * Neither Delta nor DuckDB's Parquet has checksums, so a changed byte would be read as another
 * value. Our commits and data files carry a CRC-32, in places that other readers pass over.
 */
import { statSync } from 'node:fs';
import path from 'node:path';
import { crc32 } from 'node:zlib';
import { Checksums } from '../ingest/checksums.ts';
import { byteChunks } from '../ingest/files/bytes.ts';
import { LocalStorage } from '../storage/local-storage.ts';
import type { Storage } from '../storage/storage.ts';
import type { AddFile } from './actions.ts';
import { storagePath } from './file-paths.ts';

const COMMIT_START = '{"commitInfo":{';
const SEALED_COMMIT = /^\{"commitInfo":\{"medallionCrc32":(\d+),/;
/** A data file's checksum and, after "@", the time at which the disk says it was written. */
const FILE_TAG = 'medallion.crc32';
const READ_BYTES = 2 ** 20;

/** The time that each file had when it was last found whole. */
const foundWhole = new Map<string, number>();

/** `text` starts with its `commitInfo`. */
export function sealCommit(text: string): string {
  const rest = text.slice(COMMIT_START.length);
  return `${COMMIT_START}"medallionCrc32":${crc32(rest)},${rest}`;
}

/** Another writer's commit has no seal to break. */
export function isCommitWhole(text: string): boolean {
  const [seal, checksum] = SEALED_COMMIT.exec(text) ?? [];
  // Git may have changed the line endings.
  return !seal || crc32(text.slice(seal.length).replaceAll('\r\n', '\n')) === Number(checksum);
}

/** Object storage keeps checksums of its own. */
export async function sealFile(storage: Storage, file: AddFile): Promise<void> {
  if (!(storage instanceof LocalStorage)) return;
  const place = storage.locate(storagePath(file.path));
  file.tags = { [FILE_TAG]: `${await checksumOf(place)}@${timeOf(place)}` };
}

/**
 * The first of `files` that is not as it was written. Unless `thorough`, a file that has kept its
 * size and time is trusted, so that a query which needs a few pages does not read every byte. A
 * copy has another time, so it is read once and the project remembers its checksum.
 */
export async function brokenFile(
  { storage, files: all }: { storage: Storage; files: AddFile[] },
  files: AddFile[],
  { thorough = false, signal }: { thorough?: boolean; signal?: AbortSignal },
): Promise<AddFile | undefined> {
  if (!(storage instanceof LocalStorage)) return undefined;
  let known: Checksums | undefined;
  for (const file of files) {
    const [checksum, written] = file.tags?.[FILE_TAG]?.split('@').map(Number) ?? [];
    if (checksum === undefined) continue;
    const place = storage.locate(storagePath(file.path));
    const { size, mtimeMs, ctimeMs } = statSync(place);
    if (size !== file.size) return file;
    if (!thorough && (Math.floor(mtimeMs) === written || foundWhole.get(place) === mtimeMs))
      continue;

    if (!thorough) known ??= await rememberedChecksums(storage);
    const stamped = { name: file.path, path: place, stamp: [size, mtimeMs, ctimeMs].join(':') };
    const found = await (known ? known.of(stamped, signal) : checksumOf(place, signal));
    if (found !== checksum) return file;
    foundWhole.set(place, mtimeMs);
  }
  await known?.save(all.map((file) => ({ name: file.path })));
  return undefined;
}

async function rememberedChecksums({
  root,
  projectFolder,
}: LocalStorage): Promise<Checksums | undefined> {
  if (projectFolder === undefined) return undefined;
  return Checksums.open(projectFolder, `table ${path.relative(projectFolder, root)}`);
}

const timeOf = (place: string): number => Math.floor(statSync(place).mtimeMs);

async function checksumOf(place: string, signal?: AbortSignal): Promise<number> {
  let checksum = 0;
  for await (const bytes of byteChunks(place, signal, READ_BYTES))
    checksum = crc32(bytes, checksum);
  return checksum;
}
