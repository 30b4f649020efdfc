import { MedallionError } from '../../../core/errors.ts';
import { sourceColumnType } from '../../../project/source-schema.ts';
import type { SourceQuestion } from '../../../protocol/sources.ts';
import type { Column } from '../../../protocol/tables.ts';
import { columnNamed, findColumn } from '../../columns.ts';
import type { Changes } from '../changes.ts';
import type { FileColumn, FileSchema, Habits, LoadedFile } from '../load-record.ts';
import type { SourceFile } from '../source-files.ts';
import { FILE_COLUMN } from './column-names.ts';
import { habitsOf, settleColumns, type PlannedGrid } from './readings.ts';
import { questionsAbout, remarkAbout } from './remarks.ts';
import type { ParquetPart, Part, Surveyor } from './surveyor.ts';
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

const MOST_WARNINGS = 100;

/** `stored` are the columns that the table has now. */
export async function planLoad(
  surveyor: Surveyor,
  changes: Changes,
  stored: Column[],
): Promise<Plan> {
  const held = changes.loaded.length > 0 ? stored.filter(({ name }) => name !== FILE_COLUMN) : [];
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

async function planReading(
  surveyor: Surveyor,
  sources: SourceFile[],
  changes: Changes,
  held: Column[],
): Promise<Plan> {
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
  { loaded, removed }: Changes,
  held: Column[],
): Promise<Plan> {
  const warnings = new Warnings(MOST_WARNINGS);
  const surveyed: { source: SourceFile; parts: Part[] }[] = [];
  for (const source of sources) {
    const { parts, warnings: own } = await surveyor.survey(source);
    [...own, ...parts.flatMap((it) => (it.kind === 'grid' ? it.warnings : []))].forEach(
      warnings.add,
    );
    surveyed.push({ source, parts });
  }
  const names = new Set(sources.map(({ name }) => name));
  const habits = distinct([
    ...loaded.flatMap((file) => (names.has(file.name) ? [] : file.schemas)),
    ...surveyed.flatMap(({ parts }) =>
      parts.flatMap((it) => (it.kind === 'grid' ? habitsOf(it) : [])),
    ),
  ]);

  const planned: PlannedPart[] = [];
  const files = surveyed.map(({ source, parts }) => {
    const own = parts.map((part) => planPart(part, habits, surveyor));
    planned.push(...own.map(({ part }) => part));
    const members = parts.map(({ file }) => file.name);
    const isArchive = members.some((member) => member !== source.name);
    return {
      source,
      members: isArchive ? members : undefined,
      schemas: own.map(({ schema }) => schema),
    };
  });

  const gone = new Set(removed);
  const schemasByFile = new Map([
    ...loaded.map(
      (file) => [file.name, gone.has(file) ? asStored(file, held) : file.schemas] as const,
    ),
    ...files.map(({ source, schemas }) => [source.name, schemas] as const),
  ]);
  const schemas = new Set([...schemasByFile.values()].flat());
  const columns = uniteColumns([...schemas].map((it) => it.columns));
  if (columns.length === 0) {
    throw new MedallionError(
      'data',
      `${sources[0]?.name ?? 'The source'} is empty. Export it again.`,
    );
  }
  for (const name of Object.keys(surveyor.options.types ?? {})) {
    columnNamed(name.trim().normalize(), columns, 'The option "types" is wrong: the source');
  }
  const grids = planned.filter((part) => part.kind === 'grid');
  columns
    .flatMap((column) => remarkAbout(column, grids, surveyor.notation) ?? [])
    .forEach(warnings.add);
  const questions = grids.flatMap((grid) => questionsAbout(grid, columns));
  return { columns, files, parts: planned, questions, warnings: warnings.list('In other files') };
}

function planPart(
  part: Part,
  habits: Habits[],
  { options, notation }: Surveyor,
): { part: PlannedPart; schema: FileSchema } {
  const given = Object.entries(options.types ?? {}).map(([name, type]) => ({
    name: name.trim().normalize(),
    type,
  }));
  const typed = <Own extends FileColumn>(column: Own): Own & { declared: boolean } => {
    const type = sourceColumnType(findColumn(column.name, given)?.type ?? '');
    return { ...column, type: type ?? column.type, declared: type !== undefined };
  };
  const stored = ({ name, type, long }: FileColumn): FileColumn => ({ name, type, long });
  if (part.kind === 'parquet')
    return { part, schema: { columns: part.columns.map(typed).map(stored) } };

  const columns = settleColumns(part, habits, notation).map(typed);

  return {
    part: {
      kind: 'grid',
      part,
      columns: new Map(columns.map((it) => [it.name.toLowerCase(), it])),
    },
    schema: { ...habitsOf(part), columns: columns.map(stored) },
  };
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

function distinct(habits: Habits[]): Habits[] {
  const key = ({ delimiter, decimal, order }: Habits): string => [delimiter, decimal, order].join();
  return [...new Map(habits.map((it) => [key(it), it])).values()];
}
