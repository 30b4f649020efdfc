import path from 'node:path';
import { MedallionError } from '../../core/errors.ts';
import { quoteName } from '../../core/sql-text.ts';
import { counted } from '../../protocol/views-format.ts';
import type { Entry } from '../../tracking/entities.ts';
import { DatabaseCopy } from './database-copy.ts';
import type { ForeignExperiment, ForeignModel, ForeignStore } from './foreign-store.ts';
import { ENTRY, loggedModelsOf, runsOf } from './sql-runs.ts';

/** Tables that are imported, or that hold nothing of the user's. */
const ACCOUNTED_FOR =
  /^(alembic_version|workspaces|sqlite_.*|experiments|experiment_tags|runs|params|tags|(latest_)?metrics|datasets|inputs|input_tags|logged_model.*|registered_model.*|model_version.*)$/;

/** Columns that only some releases have are read with `*`. */
interface ExperimentRow extends Pick<ForeignExperiment, 'name' | 'lifecycle_stage'> {
  experiment_id: number;
  creation_time?: number | null;
  last_update_time?: number | null;
}

interface RegistryRow {
  name: string;
  workspace?: string;
}

interface Described extends RegistryRow {
  description: string | null;
  creation_time: number;
  last_updated_time: number;
}

interface VersionRow extends Described {
  version: number;
  current_stage: string;
  source: string | null;
  storage_location?: string | null;
  run_id: string | null;
  run_link?: string | null;
}

/** An `mlflow.db`. */
export function openSqlStore(file: string, warn: (message: string) => void): ForeignStore {
  const copy = new DatabaseCopy(file);
  if (!['experiments', 'runs', 'metrics'].every((table) => copy.tables.has(table))) {
    copy[Symbol.dispose]();
    throw new MedallionError('data', `${file} is a SQLite database, but not one of MLflow's.`);
  }
  const others = [...copy.tables]
    .filter((table) => !ACCOUNTED_FOR.test(table))
    .flatMap((table) =>
      copy
        .rows<{ count: number }>(table, `SELECT count(*) AS count FROM ${quoteName(table)}`)
        .flatMap(({ count }) => (count > 0 ? `${table} (${counted(count, 'row')})` : [])),
    );
  if (others.length > 0)
    warn(`Left out, as a project has no place for them: ${others.join(', ')}.`);

  const beside = path.dirname(file);
  return {
    nearby: ['', 'mlruns', 'mlartifacts', 'artifacts'].map((name) => path.join(beside, name)),
    experiments: () =>
      copy
        .rows<ExperimentRow>('experiments', 'SELECT * FROM experiments ORDER BY experiment_id')
        .map((row) => experimentOf(copy, row)),
    registeredModels: () => registeredModels(copy),
    [Symbol.dispose]: () => copy[Symbol.dispose](),
  };
}

function experimentOf(copy: DatabaseCopy, row: ExperimentRow): ForeignExperiment {
  const { experiment_id: id, name, lifecycle_stage } = row;
  const tags = `SELECT ${ENTRY} FROM experiment_tags WHERE experiment_id = ?`;
  return {
    experiment_id: String(id),
    name,
    lifecycle_stage,
    creation_time: row.creation_time ?? undefined,
    last_update_time: row.last_update_time ?? undefined,
    tags: copy.rows<Entry>('experiment_tags', tags, id),
    runs: () => runsOf(copy, id),
    loggedModels: () => loggedModelsOf(copy, id),
  };
}

function registeredModels(copy: DatabaseCopy): ForeignModel[] {
  const keyOf = ({ workspace, name }: RegistryRow): string => JSON.stringify([workspace, name]);
  const whole = <Row>(table: string): Row[] => copy.rows<Row>(table, `SELECT * FROM ${table}`);
  function byModel<Row>(table: string): (model: RegistryRow) => (RegistryRow & Row)[] {
    const groups = Map.groupBy(whole<RegistryRow & Row>(table), keyOf);
    return (model) => groups.get(keyOf(model)) ?? [];
  }
  type TagRow = { key: string; value: string | null; version?: number };
  const entry = ({ key, value }: TagRow): Entry => ({ key, value: value ?? '' });
  const described = (row: Described) => ({
    description: row.description ?? undefined,
    creation_timestamp: row.creation_time,
    last_updated_timestamp: row.last_updated_time,
  });
  const tags = byModel<TagRow>('registered_model_tags');
  const aliases = byModel<{ alias: string; version: number }>('registered_model_aliases');
  const versions = byModel<VersionRow>('model_versions');
  const versionTags = byModel<TagRow>('model_version_tags');

  return whole<Described>('registered_models').map((model) => ({
    name: model.name,
    ...described(model),
    tags: tags(model).map(entry),
    aliases: aliases(model).map(({ alias, version }) => ({ alias, version: String(version) })),
    versions: versions(model).map((row) => ({
      ...described(row),
      version: row.version,
      stage: row.current_stage,
      source: row.source ?? '',
      location: row.storage_location ?? undefined,
      run_id: row.run_id ?? undefined,
      run_link: row.run_link ?? undefined,
      tags: versionTags(model)
        .filter(({ version }) => version === row.version)
        .map(entry),
    })),
  }));
}
