import type { StateDatabase } from '../tracking/database.ts';

export interface LiveVersion {
  name: string;
  version: number;
  location: string;
  /** Tells a version from one of the same number in a model that was deleted and made again. */
  created_at: number;
}

const VERSIONS = `SELECT name, version, location, versions.created_at
  FROM registered_models AS models JOIN model_versions AS versions ON model = models.id`;
// With a bare `?`, SQLite plans the query again for each value, which is most of its time.
const PRODUCTION = `${VERSIONS} WHERE name = +? AND stage = 'Production' ORDER BY version DESC LIMIT 1`;
const CHALLENGER = `${VERSIONS} JOIN model_aliases USING (model, version)
  WHERE name = +? AND alias = 'challenger'`;

/** Unlike `Registry.production` these read no run, so they can be asked for every prediction. */
export function liveProduction(database: StateDatabase, name: string): LiveVersion | undefined {
  return database.all<LiveVersion>(PRODUCTION, name)[0];
}

export function liveChallenger(database: StateDatabase, name: string): LiveVersion | undefined {
  return database.all<LiveVersion>(CHALLENGER, name)[0];
}

/** The Production version of each model that has one. */
export function liveModels(database: StateDatabase): LiveVersion[] {
  return database
    .column<string>('SELECT name FROM registered_models ORDER BY name')
    .flatMap((name) => liveProduction(database, name) ?? []);
}
