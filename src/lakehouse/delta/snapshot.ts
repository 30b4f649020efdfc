import type { Column } from '../../protocol/tables.ts';
import type { Storage } from '../storage/storage.ts';
import type { AddFile, Metadata, Protocol } from './actions.ts';
import { damagedTable } from './log-files.ts';
import type { LogState } from './log-state.ts';
import {
  checkReaderFeatures,
  checkTypeChanges,
  columnMappingOf,
  type ColumnMapping,
} from './reader-features.ts';
import { columnsOf, findField, parseSchema, type Field } from './schema.ts';

/** A table at one version. It never changes. */
export interface Snapshot {
  /** Differs for a table that was deleted and made again in the same place. */
  id: string;
  version: number;
  columns: Column[];
  partitionColumns: string[];
  /** In the order their rows are read. */
  files: AddFile[];
  properties: Record<string, string>;
  description?: string;

  storage: Storage;
  schema: Field[];
  columnMapping: ColumnMapping;
  protocol: Protocol;
  metadata: Metadata;
  state: LogState;
}

/** Refuses a table that could not be read faithfully. */
export function snapshotOf(storage: Storage, state: LogState): Snapshot {
  const { protocol, metadata } = state;
  if (!protocol) throw damagedTable(storage, 'its log has no protocol');
  if (!metadata) throw damagedTable(storage, 'its log has no metadata');
  checkReaderFeatures(storage.root, protocol, metadata);
  const schema = readSchema(storage, metadata);
  checkTypeChanges(storage.root, schema);

  return {
    id: metadata.id,
    version: state.version,
    columns: columnsOf(schema),
    partitionColumns: (metadata.partitionColumns ?? []).map((name) => {
      const field = findField(schema, name);
      if (!field) throw damagedTable(storage, `its schema lacks the partition column "${name}"`);
      return field.name;
    }),
    files: [...state.files.values()].sort(byAge),
    properties: metadata.configuration ?? {},
    description: metadata.description ?? undefined,
    storage,
    schema,
    columnMapping: columnMappingOf(storage.root, protocol, metadata),
    protocol,
    metadata,
    state,
  };
}

/** The name that partition values, statistics and (but for mapping by id) data files use. */
export function physicalName({ columnMapping }: Snapshot, field: Field): string {
  const mapped = field.metadata?.['delta.columnMapping.physicalName'];
  return columnMapping !== 'none' && typeof mapped === 'string' ? mapped : field.name;
}

function readSchema(storage: Storage, { schemaString = '' }: Metadata): Field[] {
  try {
    const schema = parseSchema(schemaString);
    if (schema.length === 0) throw new Error('It has no columns.');
    return schema;
  } catch (error) {
    throw damagedTable(storage, 'its schema is empty or malformed', error);
  }
}

/** The log's own order would change whenever another writer made a checkpoint. */
function byAge(a: AddFile, b: AddFile): number {
  return a.modificationTime - b.modificationTime || (a.path < b.path ? -1 : 1);
}
