import { MedallionError } from '../../core/errors.ts';
import type { Metadata, Protocol } from './actions.ts';
import { fieldsWithin, type Field } from './schema.ts';
import { isReadableChange, typeChangesOf } from './widening.ts';

const NEWEST_READER_VERSION = 3;

const READER_FEATURES = new Set([
  'columnMapping',
  'deletionVectors',
  'timestampNtz',
  'typeWidening',
  'typeWidening-preview',
  'v2Checkpoint',
  'vacuumProtocolCheck',
  'variantShredding',
  'variantShredding-preview',
  'variantType',
  'variantType-preview',
]);

export type ColumnMapping = 'none' | 'name' | 'id';

function unreadable(root: string, need: string): MedallionError {
  return new MedallionError(
    'unsupported',
    `The Delta table at ${root} needs ${need}, which Medallion cannot read. ` +
      'Have the tool that wrote it make a copy without that.',
  );
}

export function checkReaderFeatures(root: string, protocol: Protocol, metadata?: Metadata): void {
  if (!(protocol.minReaderVersion <= NEWEST_READER_VERSION)) {
    throw unreadable(root, `reader version ${protocol.minReaderVersion}`);
  }
  const lacking = (protocol.readerFeatures ?? []).filter((name) => !READER_FEATURES.has(name));
  if (lacking.length > 0) throw unreadable(root, `the feature ${lacking.join(' and ')}`);
  const format = metadata?.format?.provider ?? 'parquet';
  if (format.toLowerCase() !== 'parquet') throw unreadable(root, `the file format ${format}`);
}

export function checkTypeChanges(root: string, schema: Field[]): void {
  for (const field of fieldsWithin(schema)) {
    for (const { fromType, toType } of typeChangesOf(field)) {
      if (isReadableChange(fromType, toType)) continue;
      const change = `${JSON.stringify(fromType)} to ${JSON.stringify(toType)}`;
      throw unreadable(root, `a change of "${field.name}" from ${change}`);
    }
  }
}

export function columnMappingOf(
  root: string,
  protocol: Protocol,
  metadata: Metadata,
): ColumnMapping {
  // The property means nothing unless the protocol has the feature.
  const supported =
    protocol.minReaderVersion === 2 || protocol.readerFeatures?.includes('columnMapping');
  const mode = metadata.configuration?.['delta.columnMapping.mode']?.toLowerCase() ?? 'none';
  if (!supported) return 'none';
  if (mode === 'none' || mode === 'name' || mode === 'id') return mode;
  throw unreadable(root, `column mapping by ${mode}`);
}
