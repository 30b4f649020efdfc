import { MedallionError } from '../../../core/errors.ts';
import { sourceColumnType, type SourceOptions } from '../../../project/source-schema.ts';
import type { SourceQuestion } from '../../../protocol/sources.ts';
import type { Column } from '../../../protocol/tables.ts';
import { columnNamed, findColumn } from '../../columns.ts';
import { inParallel } from '../../storage/in-parallel.ts';
import type { Changes } from '../changes.ts';
import type { FileColumn, FileSchema, Habits, LoadedFile } from '../load-record.ts';
import type { SourceFile } from '../source-files.ts';
import { FILE_COLUMN } from './column-names.ts';
import { habitsOf, settleColumns, type PlannedGrid } from './readings.ts';
import { questionsAbout, remarkAbout } from './remarks.ts';
import type { ParquetPart, Part, Surveyed, Surveyor } from './surveyor.ts';
import { uniteColumns } from './table-columns.ts';
import { Warnings } from './warnings.ts';

export type PlannedPart = PlannedGrid | ParquetPart;

/** What a load will read, and what the table's columns will then be. */
export interface Plan {
  /** Without `_file`. */
  columns: Column[];
  files: { source: SourceFile; members?: string[]; schemas: FileSchema[] }[];
  parts: PlannedPart[];
  questions: SourceQuestion[];
  warnings: string[];
}

/** Raised whenever the same file would give other columns than before. */
const EDITION = 2;
const MOST_NOTICES = 10;
const MOST_ROW_WARNINGS = 100;

/** `stored` are the columns that the table has now. */
export async function planLoad(
  surveyor: Surveyor,
  changes: Changes,
  stored: Column[],
): Promise<Plan> {
  const held = changes.loaded.length > 0 ? stored.filter(({ name }) => name !== FILE_COLUMN) : [];
  surveyor.keepsFirstEdition = keepsFirstEdition(changes);
  const plan = await planReading(surveyor, changes.fresh, changes, held);
  const retyped = held.flatMap(({ name, type }) => {
    const next = findColumn(name, plan.columns)?.type ?? type;
    return next === type ? [] : [`"${name}" changes from ${type} to ${next} to fit all the files.`];
  });
  if (retyped.length === 0) return plan;
  // Stored rows cannot always be cast: 1.50 has become 1.5, and NA has become null.
  const again = await planReading(surveyor, changes.present, changes, held);
  return { ...again, warnings: [...again.warnings, ...retyped] };
}

/**
 * Queries rely on a table's columns, so it goes on being read as it was at first. That ends when
 * all of its files are read again on purpose.
 */
function keepsFirstEdition({ loaded, fresh, arrived }: Changes): boolean {
  const older = loaded.filter(({ schemas }) => schemas.some(({ edition }) => !edition));
  const allAmong = (files: SourceFile[]): boolean => {
    const names = new Set(files.map(({ name }) => name));
    return older.every(({ name }) => names.has(name));
  };
  return older.length > 0 && (!allAmong(fresh) || allAmong(arrived));
}

async function planReading(
  surveyor: Surveyor,
  sources: SourceFile[],
  changes: Changes,
  held: Column[],
): Promise<Plan> {
  await inParallel(sources, async ({ name, fetch }, index) => {
    if (!fetch) return;
    surveyor.task.progress({ message: `Fetching ${name}`, fraction: index / sources.length });
    await fetch();
  });
  for (;;) {
    const plan = await draftPlan(surveyor, sources, changes, held);
    // The rest of a file may answer what its start leaves open.
    const sampled = plan.parts.flatMap((it) =>
      it.kind === 'grid' && !it.part.complete ? [it] : [],
    );
    const next = sampled.find((it) => questionsAbout(it, plan.columns).length > 0) ?? sampled[0];
    if (plan.questions.length === 0 || !next) return plan;
    await surveyor.lookHarder(next.part);
  }
}

async function draftPlan(
  surveyor: Surveyor,
  sources: SourceFile[],
  changes: Changes,
  held: Column[],
): Promise<Plan> {
  const surveyed: Surveyed[] = [];
  for (const source of sources) surveyed.push(await surveyor.survey(source));
  const habits = habitsAcross(surveyed, changes.loaded);

  const parts: PlannedPart[] = [];
  const files = surveyed.map(({ source, parts: own }) => {
    const planned = own.map((part) => planPart(part, habits, surveyor));
    parts.push(...planned.map(({ part }) => part));
    const names = own.map(({ file }) => file.name);
    const members = names.some((name) => name !== source.name) ? names : undefined;
    return { source, members, schemas: planned.map(({ schema }) => schema) };
  });

  const columns = uniteColumns(schemasAfter(files, changes, held).map((it) => it.columns));
  if (columns.length === 0) {
    throw new MedallionError(
      'data',
      `${sources[0]?.name ?? 'The source'} is empty. Export it again.`,
    );
  }
  for (const { name } of givenTypes(surveyor.options)) {
    columnNamed(name, columns, 'The option "types" is wrong: the source');
  }

  const grids = parts.filter((part) => part.kind === 'grid');
  // Each kind has its own allowance, so that a notice on every file cannot crowd out a lost row.
  const leftOut = [
    ...surveyed.flatMap((it) => it.warnings),
    ...grids.flatMap(({ part }) => part.rowWarnings),
  ];
  const notices = surveyed.flatMap((it) => it.parts).flatMap((part) => part.notices);
  const remarks = columns.flatMap((column) => remarkAbout(column, grids, surveyor.notation) ?? []);
  const warnings = [
    ...new Warnings(MOST_NOTICES, notices).list('the encodings, sheets and headers of files'),
    ...new Warnings(MOST_ROW_WARNINGS, leftOut).list('rows that are left out'),
    ...new Warnings(MOST_NOTICES, remarks).list('the types of columns'),
  ];
  const questions = grids.flatMap((grid) => questionsAbout(grid, columns));
  return { columns, files, parts, questions, warnings };
}

/** The different habits among the files being read and those loaded before. */
function habitsAcross(surveyed: Surveyed[], loaded: LoadedFile[]): Habits[] {
  const names = new Set(surveyed.map(({ source }) => source.name));
  const parts = surveyed.flatMap((it) => it.parts).filter((part) => part.kind === 'grid');
  const earlier = loaded.filter(({ name }) => !names.has(name)).flatMap(({ schemas }) => schemas);
  const key = ({ delimiter, decimal, order }: Habits): string => [delimiter, decimal, order].join();
  return [...new Map([...earlier, ...parts.map(habitsOf)].map((it) => [key(it), it])).values()];
}

function planPart(
  part: Part,
  habits: Habits[],
  { options, notation, keepsFirstEdition: isFirst }: Surveyor,
): { part: PlannedPart; schema: FileSchema } {
  const given = givenTypes(options);
  const typed = <Own extends FileColumn>(column: Own): Own & { declared: boolean } => {
    const type = findColumn(column.name, given)?.type;
    return { ...column, type: type ?? column.type, declared: type !== undefined };
  };
  const stored = ({ name, type, long }: FileColumn): FileColumn => ({ name, type, long });
  const schemaOf = (own: FileColumn[]): FileSchema => ({
    columns: [...own, ...part.folders].map(typed).map(stored),
    edition: isFirst ? undefined : EDITION,
  });
  if (part.kind === 'parquet') return { part, schema: schemaOf(part.columns) };

  const columns = settleColumns(part, habits, notation).map(typed);
  const byName = new Map(columns.map((column) => [column.name.toLowerCase(), column]));
  return {
    part: { kind: 'grid', part, columns: byName },
    schema: { ...habitsOf(part), ...schemaOf(columns) },
  };
}

function givenTypes({ types = {} }: SourceOptions): Column[] {
  return Object.entries(types).flatMap(([name, written]) => {
    const type = sourceColumnType(written);
    return type ? [{ name: name.trim().normalize(), type }] : [];
  });
}

/** The schemas of all the table's files once `files` are in, oldest file first. */
function schemasAfter(
  files: Plan['files'],
  { loaded, removed }: Changes,
  held: Column[],
): FileSchema[] {
  const byFile = new Map(loaded.map(({ name, schemas }) => [name, schemas]));
  for (const file of removed) byFile.set(file.name, asStored(file, held));
  for (const { source, schemas } of files) byFile.set(source.name, schemas);
  return [...new Set([...byFile.values()].flat())];
}

/** A removed file cannot be read again, so its rows need the types that they are stored in. */
function asStored({ schemas }: LoadedFile, held: Column[]): FileSchema[] {
  return schemas.map(({ columns }) => ({
    columns: columns.map((column) => ({
      ...column,
      type: column.type && (findColumn(column.name, held)?.type ?? column.type),
    })),
  }));
}
