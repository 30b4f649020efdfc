import os from 'node:os';
import path from 'node:path';
import { MedallionError } from '../core/errors.ts';
import type {
  Check,
  ModelVersion,
  RegisteredModel,
  Stage,
  StageChange,
} from '../protocol/models.ts';
import { RUN_TAGS } from '../protocol/runs.ts';
import type { Column } from '../protocol/tables.ts';
import type { StateDatabase } from '../tracking/database.ts';
import type { TrackingStore } from '../tracking/tracking-store.ts';

interface VersionRow {
  version: number;
  stage: Stage;
  run_id: string;
  signature: string;
  aliases: string;
  created_at: number;
}

interface HistoryEntry {
  action: 'register' | 'promote' | 'force' | 'rollback';
  version: number;
  replaced?: number | null;
  reason?: string;
  checks?: Check[];
}

const MODEL = '(SELECT id FROM registered_models WHERE name = ?)';

/** Model versions and their stages. Every change is one transaction and enters the history. */
export class Registry {
  readonly #tracking: TrackingStore;
  readonly #database: StateDatabase;

  constructor(tracking: TrackingStore) {
    this.#tracking = tracking;
    this.#database = tracking.database;
  }

  models(): RegisteredModel[] {
    return this.#database
      .all<{ name: string }>('SELECT name FROM registered_models ORDER BY name')
      .map(({ name }) => ({ name, versions: this.versions(name) }));
  }

  /** Oldest first. */
  versions(name: string): ModelVersion[] {
    const rows = this.#database.all<VersionRow>(
      `SELECT version, stage, run_id, signature, created_at,
              (SELECT json_group_array(alias) FROM model_aliases AS aliases
               WHERE (aliases.model, aliases.version) = (versions.model, versions.version)) AS aliases
       FROM model_versions AS versions WHERE model = ${MODEL} ORDER BY version`,
      name,
    );
    return rows.map((row) => {
      const { tags, metrics, inputs } = this.#tracking.run(row.run_id);
      return {
        name,
        ...row,
        aliases: JSON.parse(row.aliases) as string[],
        signature: JSON.parse(row.signature) as Column[],
        learner: tags[RUN_TAGS.learner] ?? null,
        metric: tags[RUN_TAGS.metric] ?? null,
        metrics,
        inputs,
      };
    });
  }

  production(name: string): ModelVersion | undefined {
    return this.versions(name).findLast(({ stage }) => stage === 'Production');
  }

  /** The digest of the settings that a version was trained with. */
  recipe({ name, version }: ModelVersion): string | undefined {
    const [row] = this.#database.all<{ recipe: string | null }>(
      `SELECT recipe FROM model_versions WHERE model = ${MODEL} AND version = ?`,
      ...[name, version],
    );
    return row?.recipe ?? undefined;
  }

  modelFolder({ run_id }: Pick<ModelVersion, 'run_id'>): string {
    return path.join(this.#tracking.artifactFolder(run_id), 'model');
  }

  /** Adds the next version, in Staging, and returns its number. */
  register(name: string, source: { runId: string; signature: Column[]; recipe: string }): number {
    return this.#database.transaction(() => {
      this.#database.run(
        'INSERT OR IGNORE INTO registered_models (name, created_at) VALUES (?, ?)',
        ...[name, Date.now()],
      );
      const version = (this.versions(name).at(-1)?.version ?? 0) + 1;
      this.#database.run(
        `INSERT INTO model_versions (model, version, stage, run_id, signature, recipe, created_at)
         VALUES (${MODEL}, ?, 'Staging', ?, ?, ?, ?)`,
        ...[name, version, source.runId, JSON.stringify(source.signature), source.recipe],
        Date.now(),
      );
      this.#record(name, { action: 'register', version });
      return version;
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
      const action = why.checks.every(({ passed }) => passed) ? 'promote' : 'force';
      return this.#putInProduction(name, { action, version, replaced: current, ...why });
    });
  }

  /** Undoes the promotion of the Production version. Each further rollback goes one further back. */
  rollback(name: string, reason?: string): StageChange {
    return this.#database.transaction(() => {
      const current = this.production(name)?.version;
      const previous = this.#productionLine(name).at(-2);
      if (current === undefined || previous === undefined) {
        throw new MedallionError(
          'not-found',
          `${name} has no earlier Production version to go back to. ` +
            `Choose one with "medallion promote ${name} --version N".`,
        );
      }
      const change = { version: previous, replaced: current, reason };
      return this.#putInProduction(name, { action: 'rollback', ...change });
    });
  }

  /** The versions that went into Production and were not rolled back, oldest first. */
  #productionLine(name: string): number[] {
    const line: number[] = [];
    for (const { action, version } of this.#database.all<HistoryEntry>(
      `SELECT action, version FROM model_history WHERE model = ${MODEL} ORDER BY id`,
      name,
    )) {
      if (action === 'rollback') line.pop();
      else if (action !== 'register') line.push(version);
    }
    return line;
  }

  #putInProduction(name: string, entry: HistoryEntry): StageChange {
    this.#database.run(
      `UPDATE model_versions SET stage = iif(version = ?, 'Production', 'Archived')
       WHERE model = ${MODEL} AND (version = ? OR stage = 'Production')`,
      ...[entry.version, name, entry.version],
    );
    this.#record(name, entry);
    return { model: name, version: entry.version, archived: entry.replaced ?? null };
  }

  #record(name: string, { action, version, replaced, reason, checks }: HistoryEntry): void {
    this.#database.run(
      `INSERT INTO model_history (model, version, action, replaced, user, time, reason, checks)
       VALUES (${MODEL}, ?, ?, ?, ?, ?, ?, ?)`,
      ...[name, version, action, replaced, currentUser(), Date.now(), reason],
      checks && JSON.stringify(checks),
    );
  }
}

function currentUser(): string {
  try {
    return os.userInfo().username;
  } catch {
    // A container's user often has no name.
    return 'unknown';
  }
}
