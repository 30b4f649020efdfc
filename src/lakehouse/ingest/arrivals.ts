/** What is worth saying about a new file, given the files that came before it. */
import type { Changes } from './changes.ts';
import type { LoadedFile } from './load-record.ts';
import { Warnings } from './plan/warnings.ts';
import { firstFew } from './rows-at-stake.ts';
import { PARTITION_FOLDER } from './source-patterns.ts';

const MAX_WARNINGS = 10;
const MAX_COLUMNS_NAMED = 10;

/** `files` is the record as it will be after the load. */
export function arrivalWarnings(changes: Changes, files: LoadedFile[]): string[] {
  const names = new Set(changes.arrived.map(({ name }) => name));
  const isNew = ({ name }: LoadedFile): boolean => names.has(name);
  const [arrived, earlier] = [files.filter(isNew), files.filter((file) => !isNew(file))];
  // A file that is replaced is compared with what it was, too.
  const before = changes.optionsChanged ? earlier : changes.loaded;
  return [
    ...new Warnings(MAX_WARNINGS, repeats(arrived, earlier, changes.removed)).list(
      'files that repeat another',
    ),
    ...new Warnings(MAX_WARNINGS, columnChanges(arrived, before)).list('the columns of new files'),
  ];
}

function repeats(arrived: LoadedFile[], earlier: LoadedFile[], removed: LoadedFile[]): string[] {
  const firsts = new Map(earlier.toReversed().map((file) => [contentOf(file), file.name]));
  const gone = new Set(removed.map(({ name }) => name));
  // Of "d1 (1).csv" and "d1.csv", the longer name is the copy.
  const byLength = arrived.toSorted((a, b) => a.name.length - b.name.length);
  return byLength.filter(hasValues).flatMap((file) => {
    const twin = firsts.get(contentOf(file));
    if (twin === undefined) {
      firsts.set(contentOf(file), file.name);
      return [];
    }
    const was = gone.has(twin) ? ' was' : '';
    return `${file.name} is the same as ${twin}${was}, so the table has those rows twice.`;
  });
}

/** The same bytes under year=2024/ and year=2025/ give different rows. */
function contentOf({ name, size, crc32 }: LoadedFile): string {
  const folders = name.split('/').slice(0, -1);
  return [size, crc32, ...folders.filter((folder) => PARTITION_FOLDER.test(folder))].join('/');
}

/** Two days with no sales give the same header, and no row twice. */
function hasValues({ schemas }: LoadedFile): boolean {
  return schemas.some(({ columns }) => columns.some(({ type }) => type !== null));
}

/**
 * A column is expected if the file before had it, or most files did. So one that came once is not
 * missed for ever, and one that stays away is missed for as long as that is unusual.
 */
function columnChanges(arrived: LoadedFile[], earlier: LoadedFile[]): string[] {
  const seen = new Map<string, { name: string; files: number }>();
  let previous = new Map<string, string>();
  let count = 0;
  const warnings: string[] = [];
  for (const [index, file] of [...earlier, ...arrived].entries()) {
    const names = file.schemas.flatMap(({ columns }) => columns.map(({ name }) => name));
    const own = new Map(names.map((name) => [name.toLowerCase(), name]));
    if (own.size === 0) continue;
    if (index >= earlier.length && count > 0) {
      const lacks = [...seen]
        .filter(([key, { files }]) => !own.has(key) && (previous.has(key) || files > count / 2))
        .map(([, { name }]) => name);
      const adds = [...own].filter(([key]) => !seen.has(key)).map(([, name]) => name);
      if (lacks.length + adds.length > 0) warnings.push(describeColumns(file, lacks, adds));
    }
    for (const [key, name] of own) seen.set(key, { name, files: (seen.get(key)?.files ?? 0) + 1 });
    previous = own;
    count++;
  }
  return warnings;
}

function describeColumns({ name }: LoadedFile, lacks: string[], adds: string[]): string {
  const columns = (names: string[]): string => {
    const quoted = names.map((it) => `"${it}"`);
    return `the column${names.length > 1 ? 's' : ''} ${firstFew(quoted, MAX_COLUMNS_NAMED)}`;
  };
  if (adds.length === 0) return `${name} lacks ${columns(lacks)}, so its rows have nulls there.`;
  if (lacks.length === 0) return `${name} adds ${columns(adds)}, so other rows have nulls there.`;
  return (
    `${name} lacks ${columns(lacks)} and adds ${columns(adds)}. ` +
    "If a column was renamed, correct the file's header."
  );
}
