import { MedallionError } from '../../core/errors.ts';
import type { Task } from '../../core/task.ts';
import type { TableSpec } from '../../project/project.ts';
import type { ExpectationResult } from '../../protocol/builds.ts';
import { DROPPED_SUFFIX, type Column } from '../../protocol/tables.ts';
import { counted } from '../../protocol/views-format.ts';
import { nameList } from '../columns.ts';

const MOST_EXAMPLE_CHARACTERS = 240;

interface CheckedRows {
  inputRows: number;
  columns: Column[];
  /** Some columns of a row that failed the expectation at `index`, as JSON. */
  example: (index: number, shown: Column[]) => Promise<string>;
}

/** Throws for a broken expectation that says `fail`, and warns of the others. */
export async function enforce(
  spec: TableSpec,
  results: readonly ExpectationResult[],
  { inputRows, columns, example }: CheckedRows,
  task: Task,
): Promise<void> {
  const summary = ({ name, failed: rows }: ExpectationResult): string =>
    `${spec.name}: ${rows} of ${inputRows} rows failed "${name.replaceAll(/\s+/g, ' ').trim()}"`;
  const broken = results.filter((result) => result.failed > 0);

  const fatal = broken.find((result) => result.on_fail === 'fail');
  if (fatal) {
    const index = results.indexOf(fatal);
    const telling = columns.filter(
      ({ name }) =>
        spec.key.includes(name) || fatal.check.toLowerCase().includes(name.toLowerCase()),
    );
    const row = await example(index, telling.length > 0 ? telling : columns);
    throw new MedallionError(
      'expectation',
      `${summary(fatal)}, such as ${row.slice(0, MOST_EXAMPLE_CHARACTERS).toWellFormed()}. The table is unchanged. ` +
        'Correct the rows, or set on_fail to drop or warn.',
      { location: spec.locate('expect', index, 'check') },
    );
  }
  for (const result of broken) {
    const fate = result.on_fail === 'drop' ? `went to ${spec.name}${DROPPED_SUFFIX}` : 'were kept';
    task.warn(`${summary(result)} and ${fate}.`);
  }
}

export function warnOfNullKeys(spec: TableSpec, key: Column[], rows: number, task: Task): void {
  if (rows === 0) return;
  task.warn(
    `${spec.name}: ${rows} rows have a null in their key (${nameList(key)}). ` +
      'All are kept; an expectation can drop them.',
  );
}

/** `example` is one such key, as JSON. */
export function warnOfDisagreement(
  { name, latest }: TableSpec,
  { keys, example }: { keys: number; example: string },
  task: Task,
): void {
  const which = `${counted(keys, 'key')}, such as ${example.slice(0, MOST_EXAMPLE_CHARACTERS).toWellFormed()}`;
  task.warn(
    latest === undefined
      ? `${name}: rows disagree for ${which}. The row with the greatest values was kept, which ` +
          'may not be the newest. To keep the newest, add latest: COLUMN.'
      : `${name}: rows with the same ${latest} disagree for ${which}. The row with the greatest ` +
          'values was kept. Give latest a column that tells them apart.',
  );
}
