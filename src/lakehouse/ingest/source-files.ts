import { existsSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import path from 'node:path';
import { errorCode, MedallionError } from '../../core/errors.ts';

export interface SourceFile {
  /** With forward slashes, and relative to the project unless the source is absolute. */
  name: string;
  path: string;
  size: number;
  /** Changes whenever the file is written, touched or copied. */
  stamp: string;
}

const WILDCARD = /[*?[{]/;
/** Office keeps a lock file of this name beside every open workbook. */
const OFFICE_LOCK_FILES = '**/~$*';

/** The files that a source names, sorted, of which there is at least one. */
export async function findSourceFiles(
  projectFolder: string,
  source: string,
): Promise<SourceFile[]> {
  const files = await matchingFiles(projectFolder, source);
  if (files.length > 0) return files;
  const place = path.isAbsolute(source) ? '' : ` in ${projectFolder}`;
  throw new MedallionError(
    'not-found',
    `No file matches "${source}"${place}. Correct "source", or put the file there.`,
  );
}

/** As `findSourceFiles`, for callers to whom an empty landing folder is no fault. */
export async function matchingFiles(projectFolder: string, source: string): Promise<SourceFile[]> {
  const nameOf = (file: string): string =>
    (path.isAbsolute(source) ? file : path.relative(projectFolder, file))
      .replaceAll(path.sep, '/')
      .normalize();
  const paths = await matchingPaths(projectFolder, source);
  const files = await Promise.all(
    paths.map(async (file) => ({ name: nameOf(file), path: file, ...(await stampOf(file)) })),
  );
  return files.sort((a, b) => (a.name < b.name ? -1 : 1));
}

export async function stampOf(file: string): Promise<{ size: number; stamp: string }> {
  const { size, mtimeNs, ctimeNs } = await stat(file, { bigint: true });
  return { size: Number(size), stamp: [size, mtimeNs, ctimeNs].join(':') };
}

async function matchingPaths(projectFolder: string, source: string): Promise<string[]> {
  // Whatever exists under its very name is not a pattern, so "report [final].csv" just works.
  const literal = path.resolve(projectFolder, source);
  const found = await statIfThere(literal);
  if (found?.isDirectory()) {
    throw new MedallionError(
      'project',
      `"${source}" is a folder. Name its files, as in "${path.posix.join(source, '*.csv')}", ` +
        'or use "delta" in place of "source" if it is a Delta table.',
    );
  }
  if (found) return [literal];
  if (!WILDCARD.test(source)) return [];

  let folder = path.dirname(literal);
  while (!(await statIfThere(folder))?.isDirectory()) {
    if (folder === path.dirname(folder)) return [];
    folder = path.dirname(folder);
  }
  const pattern = path.relative(folder, literal).replaceAll(path.sep, '/');
  const { glob } = await import('tinyglobby');
  // Parentheses are common in names, as in "sales (2).csv", and rare in patterns.
  const matches = await glob(pattern.replace(/[()!+@|]/g, '\\$&'), {
    cwd: folder,
    ignore: [OFFICE_LOCK_FILES, '**/_delta_log/**'],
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
