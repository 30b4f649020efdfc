import { MedallionError } from '../../core/errors.ts';

export const WILDCARD = /[*?[{]/;

/** Such as year=2024. */
export const PARTITION_FOLDER = /^([^=]+)=([^=]*)$/;

export const NEVER_SOURCES = [
  // Office keeps such a lock file beside every open workbook.
  '**/~$*',
  '**/_delta_log/**',
  // What Spark and Hadoop leave of unfinished jobs, and their notes about finished ones.
  '**/{_temporary,_spark_metadata}/**',
  '**/{_SUCCESS,_metadata,_common_metadata,_started_*,_committed_*}',
];

/**
 * Whether a Parquet file that a pattern matches is not data to load. `file` has forward slashes, and
 * starts where the pattern does. `isTable` is asked of each folder above it, in the same form.
 */
export function isInternalFile(
  file: string,
  pattern: string,
  isTable: (folder: string) => boolean,
): boolean {
  if (!file.endsWith('.parquet')) return false;
  const folders = file.split('/').slice(0, -1);
  // The writers of Parquet hide their work in such folders, and their readers all pass them over.
  const isHidden = (name: string): boolean =>
    name.startsWith('_') && !PARTITION_FOLDER.test(name) && !pattern.split('/').includes(name);
  // Only a Delta table's log knows which of its files count, and the table may be the one loaded.
  const paths = ['.', ...folders.map((_, at) => folders.slice(0, at + 1).join('/'))];
  return folders.some(isHidden) || paths.some(isTable);
}

/** Parentheses are common in names, as in "sales (2).csv", and rare in patterns. */
export function globOf(pattern: string): string {
  return pattern.replace(/[()!+@|]/g, '\\$&');
}

export function folderAsSource(source: string): MedallionError {
  const folder = source.replace(/\/*$/, '/');
  return new MedallionError(
    'project',
    `"${source}" is a folder. Name its files, as in "${folder}*.csv" or, with those of its ` +
      `subfolders, "${folder}**/*.parquet", ` +
      'or use "delta" in place of "source" if it is a Delta table.',
  );
}
