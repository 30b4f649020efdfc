import path from 'node:path';

export const IMPORTED_ENDINGS = [
  ...['csv', 'tsv', 'txt', 'json', 'jsonl', 'ndjson'],
  ...['parquet', 'xlsx', 'xls', 'gz', 'zip'],
];

/** A Bronze table for a file, under a name that SQL takes without quotes and no table has. */
export function tableNameFor(file: string, taken: string[]): string {
  const words = path
    .basename(file)
    .replace(new RegExp(`(\\.(${IMPORTED_ENDINGS.join('|')}))+$`, 'i'), '')
    .normalize('NFD')
    .replace(/(?<=[a-z])\p{M}+/giu, '')
    .normalize()
    .toLowerCase()
    .match(/[\p{L}\p{N}]+/gu);
  const stem = `bronze.${(words?.join('_') ?? 'data').replace(/^\d/, 'data_$&')}`;
  const names = new Set(taken.map((name) => name.toLowerCase()));
  let name = stem;
  for (let number = 2; names.has(name); number++) name = `${stem}_${number}`;
  return name;
}

/** A file that moves with the project is named from there, so that it is found in any clone. */
export function sourceFor(file: string, projectFolder: string, isInWorkspace: boolean): string {
  const written = isInWorkspace ? path.relative(projectFolder, file) : file;
  return written.replaceAll(path.sep, '/');
}
