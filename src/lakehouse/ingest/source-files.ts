import { existsSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import path from 'node:path';
import { errorCode, MedallionError } from '../../core/errors.ts';
import { isObjectAddress } from '../../core/object-address.ts';
import type { Session } from '../duckdb.ts';
import { folderAsSource, globOf, NEVER_SOURCES, WILDCARD } from './source-patterns.ts';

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
    `No file matches "${source}"${place}. Correct "source", or put the file there.`,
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
  // A pattern that reaches into the lakehouse would load the table's own rows again on each build.
  const isTableFile = (file: string): boolean =>
    file.endsWith('.parquet') && existsSync(path.join(path.dirname(file), '_delta_log'));
  return matches.map((match) => path.resolve(folder, match)).filter((file) => !isTableFile(file));
}

async function statIfThere(file: string): Promise<Awaited<ReturnType<typeof stat>> | undefined> {
  try {
    return await stat(file);
  } catch (error) {
    if (['ENOENT', 'ENOTDIR', 'EINVAL'].includes(errorCode(error) ?? '')) return undefined;
    throw error;
  }
}
