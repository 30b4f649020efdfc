import { existsSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import path from 'node:path';
import { errorCode, MedallionError } from '../../core/errors.ts';
import { isObjectAddress } from '../../core/object-address.ts';
import type { Session } from '../duckdb.ts';
import {
  folderAsSource,
  globOf,
  isInternalFile,
  NEVER_SOURCES,
  PARTITION_FOLDER,
  WILDCARD,
} from './source-patterns.ts';

export interface SourceFile {
  /** With forward slashes, and relative to the project unless the source is absolute. */
  name: string;
  path: string;
  size: number;
  /** Changes whenever the file is written, touched or copied. */
  stamp: string;
  /** Only of a file in object storage. It is the same on every machine, which a stamp is not. */
  etag?: string;
  /** For such a file: brings it to `path`, where it stays until the session ends. */
  fetch?: () => Promise<void>;
}

/** The files that a source names, sorted, of which there is at least one. */
export async function findSourceFiles(
  session: Session,
  projectFolder: string,
  source: string,
): Promise<SourceFile[]> {
  const files = await matchingFiles(session, projectFolder, source);
  if (files.length > 0) return files;
  const place = path.isAbsolute(source) || isObjectAddress(source) ? '' : ` in ${projectFolder}`;
  throw new MedallionError(
    'not-found',
    `No file matches "${source}"${place}. Correct "source", or put the file there.` +
      (/\*.*parquet$/i.test(source) ? ' For a Delta table, use "delta" in place of "source".' : ''),
  );
}

/** As `findSourceFiles`, for callers to whom an empty landing folder is no fault. */
export async function matchingFiles(
  session: Session,
  projectFolder: string,
  source: string,
): Promise<SourceFile[]> {
  const files = isObjectAddress(source)
    ? await (await import('./remote-sources.ts')).matchingObjects(session, source)
    : await filesOnDisk(projectFolder, source);
  return files.sort((a, b) => (a.name < b.name ? -1 : 1));
}

async function filesOnDisk(projectFolder: string, source: string): Promise<SourceFile[]> {
  const nameOf = (file: string): string =>
    (path.isAbsolute(source) ? file : path.relative(projectFolder, file))
      .replaceAll(path.sep, '/')
      .normalize();
  const paths = await matchingPaths(projectFolder, source);
  return Promise.all(
    paths.map(async (file) => ({ name: nameOf(file), path: file, ...(await stampOf(file)) })),
  );
}

export async function stampOf(file: string): Promise<{ size: number; stamp: string }> {
  const { size, mtimeNs, ctimeNs } = await stat(file, { bigint: true });
  return { size: Number(size), stamp: [size, mtimeNs, ctimeNs].join(':') };
}

async function matchingPaths(projectFolder: string, source: string): Promise<string[]> {
  // Whatever exists under its very name is not a pattern, so "report [final].csv" just works.
  const literal = path.resolve(projectFolder, source);
  const found = await statIfThere(literal);
  if (found?.isDirectory()) throw folderAsSource(source);
  if (found) return [literal];
  if (!WILDCARD.test(source)) return [];

  let folder = path.dirname(literal);
  while (!(await statIfThere(folder))?.isDirectory()) {
    if (folder === path.dirname(folder)) return [];
    folder = path.dirname(folder);
  }
  const pattern = path.relative(folder, literal).replaceAll(path.sep, '/');
  const { glob } = await import('tinyglobby');
  const matches = await glob(globOf(pattern), {
    cwd: folder,
    ignore: NEVER_SOURCES,
    expandDirectories: false,
    // A project then finds the same files on every system, and *.csv finds DATA.CSV.
    caseSensitiveMatch: false,
  });
  const isTable = (inner: string): boolean => isInTable(path.resolve(folder, inner));
  return matches
    .filter((match) => !isInternalFile(match, pattern, isTable))
    .map((match) => path.resolve(folder, match));
}

/** Whether this is the folder of a Delta table, or of one of its partitions. */
function isInTable(folder: string): boolean {
  if (existsSync(path.join(folder, '_delta_log'))) return true;
  return PARTITION_FOLDER.test(path.basename(folder)) && isInTable(path.dirname(folder));
}

async function statIfThere(file: string): Promise<Awaited<ReturnType<typeof stat>> | undefined> {
  try {
    return await stat(file);
  } catch (error) {
    if (['ENOENT', 'ENOTDIR', 'EINVAL'].includes(errorCode(error) ?? '')) return undefined;
    throw error;
  }
}
