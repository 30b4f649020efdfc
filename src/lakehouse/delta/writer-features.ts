import { MedallionError } from '../../core/errors.ts';
import type { Protocol } from './actions.ts';
import { fieldsWithin, typesWithin, type Field } from './schema.ts';
import type { Snapshot } from './snapshot.ts';

const CONSTRAINT = 'delta.constraints.';
const FEATURE_VERSIONS = { minReaderVersion: 3, minWriterVersion: 7 };

/** The features that each writer version below 7 adds to those before it. */
const LEGACY_FEATURES = [
  [],
  ['appendOnly', 'invariants'],
  ['checkConstraints'],
  ['changeDataFeed', 'generatedColumns'],
  ['columnMapping'],
  ['identityColumns'],
];

const WRITER_FEATURES = new Set([
  ...LEGACY_FEATURES.flat(),
  'allowColumnDefaults',
  'deletionVectors',
  'domainMetadata',
  'inCommitTimestamp',
  'timestampNtz',
  'typeWidening',
  'typeWidening-preview',
  'v2Checkpoint',
  'vacuumProtocolCheck',
]);

/** Features that a table may list, but whose duties we cannot meet once a column uses them. */
const COLUMN_DUTIES = Object.entries({
  'delta.invariants': 'invariants',
  'delta.generationExpression': 'generatedColumns',
  'delta.identity.': 'identityColumns',
  CURRENT_DEFAULT: 'allowColumnDefaults',
  __CHAR_VARCHAR_TYPE_STRING: 'CHAR and VARCHAR lengths',
});

function unwritable({ storage }: Snapshot, need: string): MedallionError {
  return new MedallionError(
    'unsupported',
    `The Delta table at ${storage.root} uses ${need}, so Medallion can read it but not change it. ` +
      'Write to another table.',
  );
}

/** What any change needs, a vacuum included. */
export function checkWriterFeatures(snapshot: Snapshot): void {
  const { minWriterVersion, writerFeatures } = snapshot.protocol;
  if (!(minWriterVersion <= FEATURE_VERSIONS.minWriterVersion)) {
    throw unwritable(snapshot, `writer version ${minWriterVersion}`);
  }
  const lacking = (writerFeatures ?? []).filter((name) => !WRITER_FEATURES.has(name));
  if (lacking.length > 0) throw unwritable(snapshot, lacking.join(' and '));
}

/** What a commit needs. */
export function checkWritable(snapshot: Snapshot, { removesRows }: { removesRows: boolean }): void {
  checkWriterFeatures(snapshot);
  const { properties, schema, storage } = snapshot;
  if (snapshot.columnMapping !== 'none') throw unwritable(snapshot, 'columnMapping');
  refuseConstraints(snapshot);
  const keys = fieldsWithin(schema).flatMap((field) => Object.keys(field.metadata ?? {}));
  for (const [prefix, feature] of COLUMN_DUTIES) {
    if (keys.some((key) => key.startsWith(prefix))) throw unwritable(snapshot, feature);
  }
  if (schema.some(forbidsNestedNulls)) throw unwritable(snapshot, 'NOT NULL on a nested column');
  if (removesRows && isEnabled(properties, 'delta.appendOnly')) {
    throw new MedallionError(
      'unsupported',
      `The Delta table at ${storage.root} is appendOnly, so its rows cannot be replaced. ` +
        'Append to it, or write to another table.',
    );
  }
}

/** A constraint is in Spark's SQL, which DuckDB could read differently and so enforce wrongly. */
function refuseConstraints({ properties, storage }: Snapshot): void {
  const [key, condition] =
    Object.entries(properties).find(([it]) => it.startsWith(CONSTRAINT)) ?? [];
  if (key === undefined) return;
  const name = key.slice(CONSTRAINT.length);
  throw new MedallionError(
    'unsupported',
    `The Delta table at ${storage.root} uses checkConstraints, so Medallion can read it but not change it. ` +
      `Drop the constraint with the tool that added it (ALTER TABLE … DROP CONSTRAINT ${name}), ` +
      `and declare it under expect: { check: ${JSON.stringify(condition)}, on_fail: fail }.`,
  );
}

export function isEnabled(properties: Record<string, string>, name: string): boolean {
  return properties[name]?.toLowerCase() === 'true';
}

function forbidsNestedNulls(column: Field): boolean {
  return typesWithin(column.type).some((type) => {
    if (typeof type === 'string') return false;
    if (!column.nullable) return true;
    if (type.type === 'struct') return type.fields.some((field) => !field.nullable);
    return type.type === 'array' ? !type.containsNull : !type.valueContainsNull;
  });
}

/** The oldest protocol that holds the schema and keeps all that `current` promises. */
export function protocolFor(schema: Field[], current?: Protocol): Protocol {
  const protocol = current ?? { minReaderVersion: 1, minWriterVersion: 2 };
  const needsNtz = typesWithin({ type: 'struct', fields: schema }).includes('timestamp_ntz');
  if (!needsNtz || protocol.readerFeatures?.includes('timestampNtz')) return protocol;

  const writerFeatures =
    current?.writerFeatures ?? LEGACY_FEATURES.slice(0, current?.minWriterVersion ?? 0).flat();
  const readerFeatures =
    current?.readerFeatures ?? writerFeatures.filter((name) => name === 'columnMapping');
  return {
    ...FEATURE_VERSIONS,
    readerFeatures: [...readerFeatures, 'timestampNtz'],
    writerFeatures: [...writerFeatures, 'timestampNtz'],
  };
}
