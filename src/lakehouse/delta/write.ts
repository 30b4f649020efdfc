import { isDeepStrictEqual } from 'node:util';
import { MedallionError, messageOf } from '../../core/errors.ts';
import { quoteName } from '../../core/sql-text.ts';
import type { Column } from '../../protocol/tables.ts';
import type { Session } from '../duckdb.ts';
import { discardFiles, writeDataFiles } from './data-files.ts';
import { conformSchema } from './evolve-schema.ts';
import { fileKey } from './file-paths.ts';
import { partitionFields } from './partition-values.ts';
import { planWrite, type CommitOptions, type Staged } from './plan-write.ts';
import { columnsOf, sqlType, type Field } from './schema.ts';
import type { Snapshot } from './snapshot.ts';
import { storedSchema } from './stored-types.ts';
import type { DeltaTable } from './table.ts';
import { conflict, transact } from './transaction.ts';

export type { Staged } from './plan-write.ts';

export interface StageOptions {
  partitionBy?: readonly string[];
  /** The table that the rows will join, whose names, types and partitions they take on. */
  into?: Snapshot;
}

/** What columns become once they are stored, since Delta has fewer types than DuckDB. */
export function storedColumns(columns: readonly Column[]): Column[] {
  return columnsOf(storedSchema(columns));
}

/** Writes a relation's rows beside the table. No reader sees them until they are committed. */
export async function stageFiles(
  session: Session,
  table: DeltaTable,
  relation: string,
  { into, partitionBy = into?.partitionColumns ?? [] }: StageOptions = {},
): Promise<Staged> {
  const given = await session.columns(relation);
  const schema = conformSchema(storedSchema(given), into?.schema ?? []);
  const partitions = partitionFields(schema, partitionBy);
  const layout = { schema, partitions, properties: into?.properties ?? {} };

  const casts = schema.map((field, index) => castSql(`#${index + 1}`, given[index]?.type, field));
  const stored = `SELECT ${casts.join(', ')} FROM (\n${relation}\n)`;
  const written = await writeDataFiles(session, table.storage, stored, layout).catch(
    (error: unknown) => {
      throw explainOverflow(error, given);
    },
  );
  const staged = {
    ...written,
    columns: columnsOf(schema),
    schema,
    partitionBy: partitions.map(({ name }) => name),
  };
  if (staged.rows > 0) return staged;
  await discardStaged(table, staged);
  return { ...staged, files: [] };
}

/** Makes the staged files part of the table, all in one new version. */
export async function commitWrite(
  session: Session,
  table: DeltaTable,
  staged: Staged[],
  options: CommitOptions,
): Promise<{ version: number }> {
  const { base, mode } = options;
  const version = await transact(session, table, (current) => {
    if (base !== undefined && !holdsTheSame(base ?? undefined, current)) throw conflict(table);
    if (
      typeof mode === 'object' &&
      !mode.remove.every((file) => current?.state.files.has(fileKey(file)))
    ) {
      throw conflict(table);
    }
    return planWrite(current, staged, options);
  });
  return { version };
}

/** Deletes files that will not be committed. */
export async function discardStaged(table: DeltaTable, staged: Staged | Staged[]): Promise<void> {
  const paths = [staged].flat().flatMap((part) => part.files.map(({ path }) => path));
  const unneeded = paths.filter((path) => !table.perhapsCommitted.has(path));
  await discardFiles(table.storage, unneeded);
}

export async function writeTable(
  session: Session,
  table: DeltaTable,
  relation: string,
  options: CommitOptions & Omit<StageOptions, 'into'>,
): Promise<{ version: number; rows: number }> {
  const into = options.mode === 'overwrite' ? undefined : await table.latest(session);
  const staged = await stageFiles(session, table, relation, { ...options, into });
  try {
    return { ...(await commitWrite(session, table, [staged], options)), rows: staged.rows };
  } catch (error) {
    await discardStaged(table, staged);
    throw error;
  }
}

function castSql(column: string, givenType: string | undefined, { name, type }: Field): string {
  // A cast alone would turn a null variant into the text 'null'.
  const value =
    givenType === 'VARIANT' ? `CASE WHEN ${column} IS NOT NULL THEN ${column}::JSON END` : column;
  return `CAST(${value} AS ${sqlType(type)}) AS ${quoteName(name)}`;
}

function explainOverflow(error: unknown, given: Column[]): unknown {
  const huge = given.filter(({ type }) => /\bHUGEINT\b/.test(type)).map(({ name }) => `"${name}"`);
  if (huge.length === 0 || !/INT128 .* INT64/.test(messageOf(error))) return error;
  return new MedallionError(
    'data',
    `A value of ${huge.join(' or ')} is too large for BIGINT, which is how a HUGEINT is stored. ` +
      'Cast the column to DECIMAL(38, 0).',
    { cause: error },
  );
}

function holdsTheSame(base: Snapshot | undefined, current: Snapshot | undefined): boolean {
  if (!base || !current) return base === current;
  return (
    base.id === current.id &&
    isDeepStrictEqual([base.schema, base.properties], [current.schema, current.properties]) &&
    base.files.length === current.files.length &&
    base.files.every((file) => current.state.files.has(fileKey(file)))
  );
}
