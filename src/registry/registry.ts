import { MedallionError } from '../core/errors.ts';
import type {
  Check,
  ModelVersion,
  RegisteredModel,
  RegistryChange,
  StageChange,
} from '../protocol/models.ts';
import { RUN_TAGS } from '../protocol/runs.ts';
import type { Column } from '../protocol/tables.ts';
import type { StateDatabase } from '../tracking/database.ts';
import type { TrackingStore } from '../tracking/tracking-store.ts';
import { deleteAlias } from './aliases.ts';
import { historyOf, productionLine, type Change } from './history.ts';
import { insertVersion } from './model-versions.ts';
import { ALIASES_JSON, existingModel, existingVersion, findModel } from './records.ts';
import type { VersionKey } from './records.ts';
import { createRegisteredModel } from './registered-models.ts';
import { moveVersion } from './stages.ts';

const CHALLENGER = 'challenger';

type OwnFields = Omit<ModelVersion, 'learner' | 'metric' | 'metrics' | 'inputs'>;

const tagsJson = (table: string, owner: string): string =>
  `(SELECT jsonb_group_object(key, value) FROM ${table} WHERE owner = ${owner})`;

/**
 * Model versions and their stages, as Medallion's own steps use them. The rest of MLflow's model
 * is in the functions beside this file. Every change is one transaction and enters the history.
 */
export class Registry {
  readonly #tracking: TrackingStore;
  readonly #database: StateDatabase;

  constructor(tracking: TrackingStore) {
    this.#tracking = tracking;
    this.#database = tracking.database;
  }

  models(): RegisteredModel[] {
    return this.#database
      .documents<Omit<RegisteredModel, 'versions'>>(
        `SELECT json_object('name', name, 'description', description,
                            'tags', ${tagsJson('registered_model_tags', 'id')})
         FROM registered_models ORDER BY name`,
      )
      .map((model) => ({ ...model, versions: this.versions(model.name) }));
  }

  /** Oldest first. */
  versions(name: string): ModelVersion[] {
    const versions = this.#database.documents<OwnFields>(
      `SELECT json_object('name', ?, 'version', version, 'stage', stage, 'aliases', ${ALIASES_JSON},
                          'description', description, 'source', source,
                          'tags', ${tagsJson('model_version_tags', 'id')},
                          'run_id', nullif(run_id, ''), 'signature', json(signature),
                          'created_at', created_at)
       FROM model_versions AS versions WHERE model = ? ORDER BY version`,
      ...[name, findModel(this.#database, name)],
    );
    return versions.map((version) => {
      // A client may name no run, or one that is kept elsewhere.
      const [run] = this.#tracking.search({ run_id: version.run_id ?? '', view: 'ALL' });
      return {
        ...version,
        learner: run?.tags[RUN_TAGS.learner] ?? null,
        metric: run?.tags[RUN_TAGS.metric] ?? null,
        metrics: run?.metrics ?? {},
        inputs: run?.inputs ?? {},
      };
    });
  }

  production(name: string): ModelVersion | undefined {
    return this.versions(name).findLast(({ stage }) => stage === 'Production');
  }

  history(name: string): RegistryChange[] {
    return historyOf(this.#database, name);
  }

  /** The digest of the settings that a version was trained with. */
  recipe(version: VersionKey): string | undefined {
    const { id } = existingVersion(this.#database, version);
    const sql = 'SELECT recipe FROM model_versions WHERE id = ?';
    return this.#database.column<string | null>(sql, id)[0] ?? undefined;
  }

  /** A version's files are those that a client would download, whichever run it names. */
  modelFolder(of: VersionKey | { run_id: string }): string {
    const uri = 'version' in of ? existingVersion(this.#database, of).location : modelOf(of.run_id);
    return this.#tracking.folderOf(uri);
  }

  /** Adds the next version, in Staging, and returns its number. */
  register(name: string, source: { runId: string; signature: Column[]; recipe: string }): number {
    const { runId: run_id, ...trained } = source;
    return this.#database.transaction(() => {
      if (!findModel(this.#database, name)) createRegisteredModel(this.#database, { name });
      const version = { name, run_id, source: modelOf(run_id), ...trained };
      return insertVersion(this.#database, { ...version, stage: 'Staging' });
    });
  }

  /** `replacing` is the Production version that the gates were judged against, if any. */
  promote(
    name: string,
    version: number,
    { replacing, ...why }: { replacing: number | null; checks: Check[]; reason?: string },
  ): StageChange {
    return this.#database.transaction(() => {
      const current = this.production(name)?.version ?? null;
      if (current === version) return { model: name, version, archived: null };
      if (current !== replacing) {
        throw new MedallionError(
          'conflict',
          `Production of ${name} changed while version ${version} was checked. Promote it again.`,
        );
      }
      // Left in place, the alias would send it traffic again once it is replaced or rolled back.
      if (
        this.versions(name).some((it) => it.version === version && it.aliases.includes(CHALLENGER))
      ) {
        deleteAlias(this.#database, name, CHALLENGER);
      }
      const action = why.checks.every(({ passed }) => passed) ? 'promote' : 'force';
      return this.#putInProduction({ name, version }, { action, replaced: current, ...why });
    });
  }

  /** Undoes the promotion of the Production version. Each further rollback goes one further back. */
  rollback(name: string, reason?: string): StageChange {
    return this.#database.transaction(() => {
      const current = this.production(name)?.version;
      const line = current
        ? productionLine(this.#database, existingModel(this.#database, name))
        : [];
      const version = line.findLast((each) => each !== current);
      if (version === undefined) {
        throw new MedallionError(
          'not-found',
          `${name} has no earlier Production version to go back to. ` +
            `Choose one with "medallion promote ${name} --version N".`,
        );
      }
      const why = { action: 'rollback', replaced: current, reason } as const;
      return this.#putInProduction({ name, version }, why);
    });
  }

  #putInProduction(key: VersionKey, why: Change): StageChange {
    moveVersion(this.#database, key, { stage: 'Production', archive: true, why });
    return { model: key.name, version: key.version, archived: why.replaced ?? null };
  }
}

const modelOf = (runId: string): string => `runs:/${runId}/model`;
