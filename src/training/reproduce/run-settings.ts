import path from 'node:path';
import { z } from 'zod';
import { MedallionError } from '../../core/errors.ts';
import { isObjectAddress } from '../../core/object-address.ts';
import { findTable } from '../../lakehouse/catalog.ts';
import type { Session } from '../../lakehouse/duckdb.ts';
import type { Lakehouse } from '../../lakehouse/lakehouse.ts';
import { fingerprinted, MODEL_RULES } from '../../project/fingerprint.ts';
import type { LearnerSpec } from '../../project/learner-schema.ts';
import { modelSchema } from '../../project/model-schema.ts';
import type { ModelSpec } from '../../project/project.ts';
import type { TableVersions } from '../../protocol/tables.ts';
import { readStored, writeStored } from '../stored-file.ts';

export const SETTINGS_FILE = 'settings.json';
const FORMAT = 2;

/** `model` is written as in `medallion.yaml`, with every param and default filled in. */
const settingsSchema = z.object({
  name: z.string(),
  model: modelSchema,
  /** Counts the changes to which metrics are logged, and how. Format 1 does not have it. */
  metrics_revision: z.int().optional(),
  tables: z.record(
    z.string(),
    z.object({
      version: z.int(),
      /** Delta's id for the table, which changes if it is deleted and made again. */
      id: z.string(),
      key: z.array(z.string()),
      timestamp: z.string().optional(),
      /** For someone else's table: its address, or its folder from the project's. */
      delta: z.string().optional(),
    }),
  ),
});

export type RunSettings = z.output<typeof settingsSchema>;

/** What `medallion.yaml` says today about each table that was read, since lookups depend on it. */
export async function describeTables(
  lakehouse: Lakehouse,
  session: Session,
  versions: TableVersions,
): Promise<RunSettings['tables']> {
  const { project } = lakehouse;
  const tables: RunSettings['tables'] = {};
  for (const [name, version] of Object.entries(versions)) {
    const { id } = await lakehouse.table(name).snapshot(session, { version });
    const spec = findTable(project, name)?.spec;
    const place = spec?.kind === 'delta' ? spec.folder : undefined;
    const isPath = place !== undefined && !isObjectAddress(place);
    const delta = isPath ? path.relative(project.folder, place).replaceAll(path.sep, '/') : place;
    tables[name] = { version, id, key: spec?.key ?? [], timestamp: spec?.timestamp, delta };
  }
  return tables;
}

export function writeRunSettings(
  artifactFolder: string,
  { learners = [], ...spec }: ModelSpec,
  tables: RunSettings['tables'],
): Promise<void> {
  // An empty list is a default that `medallion.yaml` cannot spell out.
  const written = Object.entries(fingerprinted(spec, MODEL_RULES)).filter(
    ([, value]) => !Array.isArray(value) || value.length > 0,
  );
  const model = {
    ...Object.fromEntries(written),
    learners: Object.fromEntries(learners.map((each) => [each.name, asDeclared(each)])),
  };
  return writeStored(path.join(artifactFolder, SETTINGS_FILE), FORMAT, {
    name: spec.name,
    model,
    metrics_revision: 1,
    tables,
  });
}

/** Reading a built-in learner's range adds `integer`. A weight for a class of that name is no boolean. */
function asDeclared({ kind, settings }: LearnerSpec): unknown {
  if (kind.startsWith('python:')) return { use: kind, ...settings };
  const text = JSON.stringify({ use: kind, ...settings }, (key, value: unknown) =>
    key === 'integer' && typeof value === 'boolean' ? undefined : value,
  );
  return JSON.parse(text);
}

export async function readRunSettings(artifactFolder: string): Promise<RunSettings | undefined> {
  const file = path.join(artifactFolder, SETTINGS_FILE);
  const stored = await readStored<unknown>(file, FORMAT);
  if (stored === undefined) return undefined;
  const { data } = settingsSchema.safeParse(stored);
  if (data) return data;
  throw new MedallionError('data', `${file} is damaged. Restore it, or train the model again.`);
}
