import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { MedallionError } from '../../core/errors.ts';
import type { CommitNote } from '../../protocol/history.ts';
import type { Column } from '../../protocol/tables.ts';
import type { AddFile, Metadata } from './actions.ts';
import type { WrittenFiles } from './data-files.ts';
import { checkNotNull, mergeSchema, replaceSchema } from './evolve-schema.ts';
import { partitionKey } from './partition-values.ts';
import type { Field } from './schema.ts';
import type { Snapshot } from './snapshot.ts';
import type { Change } from './transaction.ts';
import { protocolFor } from './writer-features.ts';

/** Data files that are on disk but in no version yet. */
export interface Staged extends WrittenFiles {
  columns: Column[];
  schema: Field[];
  partitionBy: string[];
  /** The time of the file whose place they take in the order of rows. Unset, they come last. */
  position?: number;
}

export interface CommitOptions {
  /** `replace-partitions` replaces those partitions that the new rows fall in. */
  mode: 'append' | 'overwrite' | 'replace-partitions' | { remove: AddFile[] };
  /**
   * What the write was worked out from, with null for no table. If the table's files, schema or
   * properties are no longer those, the commit is a conflict. Unset, the write goes on top of
   * whatever is there.
   */
  base?: Snapshot | null;
  note?: CommitNote;
  /** Merged into the table's. Null removes one. */
  properties?: Record<string, string | null>;
  /** Unset keeps the table's, and null removes it. */
  description?: string | null;
}

/** What committing the staged files onto `current` changes. */
export function planWrite(
  current: Snapshot | undefined,
  staged: Staged[],
  options: CommitOptions,
): Change {
  const { mode, note } = options;
  const kept = mode === 'overwrite' ? undefined : current;
  const partitionBy =
    kept?.partitionColumns ?? staged[0]?.partitionBy ?? current?.partitionColumns ?? [];
  const schema = schemaAfter(current, staged, mode === 'overwrite');
  for (const part of staged) {
    checkPartitioning(partitionBy, part.partitionBy);
    if (part.rows > 0) checkNotNull(schema, part.schema, part.columnsWithNulls);
  }

  // Rows are read in the order of their files' times, which must therefore be the order given.
  const start = Math.max(Date.now(), (kept?.files.at(-1)?.modificationTime ?? 0) + 1);
  const add = staged
    .flatMap(({ files, position }) => files.map((file) => ({ file, position })))
    .map(({ file, position }, index) => ({ ...file, modificationTime: position ?? start + index }));
  const protocol = protocolFor(schema, current?.protocol);
  return {
    operation: 'WRITE',
    parameters: {
      mode: mode === 'append' ? 'Append' : 'Overwrite',
      partitionBy: JSON.stringify(partitionBy),
    },
    add,
    remove: current ? replacedFiles(current, mode, add) : [],
    protocol: protocol === current?.protocol ? undefined : protocol,
    metadata: changedMetadata(current, schema, partitionBy, options),
    note,
  };
}

function schemaAfter(current: Snapshot | undefined, staged: Staged[], replace: boolean): Field[] {
  const held = current?.schema ?? [];
  const incoming = staged.reduce<Field[]>((all, part) => mergeSchema(all, part.schema), []);
  if (incoming.length > 0)
    return replace ? replaceSchema(held, incoming) : mergeSchema(held, incoming);
  if (!current) throw new Error('A new table needs a staged write to take its columns from.');
  return held;
}

function checkPartitioning(table: string[], incoming: string[]): void {
  if (isDeepStrictEqual(table, incoming)) return;
  throw new MedallionError(
    'data',
    `The table is partitioned by [${table.join(', ')}] and the new rows by ` +
      `[${incoming.join(', ')}]. Partition them alike, or overwrite the table.`,
  );
}

function replacedFiles(current: Snapshot, mode: CommitOptions['mode'], add: AddFile[]): AddFile[] {
  if (mode === 'append') return [];
  if (mode === 'overwrite') return current.files;
  if (mode !== 'replace-partitions') return mode.remove;
  if (current.partitionColumns.length === 0) {
    throw new MedallionError(
      'data',
      'The table has no partitions to replace. Overwrite it instead.',
    );
  }
  const written = new Set(add.map((file) => partitionKey(current, file)));
  return current.files.filter((file) => written.has(partitionKey(current, file)));
}

function changedMetadata(
  current: Snapshot | undefined,
  schema: Field[],
  partitionColumns: string[],
  { properties, description = current?.description }: CommitOptions,
): Metadata | undefined {
  const merged = Object.entries({ ...current?.properties, ...properties });
  const configuration = Object.fromEntries(
    merged.filter((entry): entry is [string, string] => entry[1] !== null),
  );
  const unchanged =
    current &&
    isDeepStrictEqual(
      [schema, partitionColumns, configuration, description ?? undefined],
      [current.schema, current.partitionColumns, current.properties, current.description],
    );
  if (unchanged) return undefined;
  return {
    id: randomUUID(),
    format: { provider: 'parquet', options: {} },
    createdTime: Date.now(),
    ...current?.metadata,
    description: description ?? undefined,
    schemaString: JSON.stringify({ type: 'struct', fields: schema }),
    partitionColumns,
    configuration,
  };
}
