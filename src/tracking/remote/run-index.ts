import { MedallionError } from '../../core/errors.ts';
import { StateDatabase } from '../database.ts';
import type { MlflowRun } from '../entities.ts';
import { insertRun } from '../runs.ts';
import type { MlflowClient } from './client.ts';
import { fetchExperiments, runPages } from './reading.ts';

const MOST_RUNS = 50_000;
const MOST_COPIES = 4;
const KEPT_MS = 5 * 60_000;

/** Copies of one server's runs in memory, so that a table can sort and scroll without asking it. */
export class RunIndexes {
  readonly #client: MlflowClient;
  readonly #copies = new Map<
    string | undefined,
    { madeAt: number; copy: Promise<StateDatabase> }
  >();

  /** Requests share each copy, so `client` must be one that none of them can cancel. */
  constructor(client: MlflowClient) {
    this.#client = client;
  }

  of(experimentId?: string): Promise<StateDatabase> {
    const kept = this.#copies.get(experimentId);
    if (kept && Date.now() - kept.madeAt < KEPT_MS) return kept.copy;
    if (this.#copies.size >= MOST_COPIES) this.forget();
    const copy = copyRuns(this.#client, experimentId);
    this.#copies.set(experimentId, { madeAt: Date.now(), copy });
    copy.catch(() => this.#copies.delete(experimentId));
    return copy;
  }

  forget(): void {
    this.#copies.clear();
  }
}

async function copyRuns(client: MlflowClient, only?: string): Promise<StateDatabase> {
  const database = new StateDatabase();
  const experiments = await fetchExperiments(client);
  database.run("UPDATE experiments SET name = '' WHERE id = 0");
  for (const { experiment_id, name } of experiments) {
    const insert = "INSERT OR REPLACE INTO experiments VALUES (?, ?, NULL, 'active', 0, 0)";
    database.run(insert, experiment_id, name);
  }
  const experiment_ids = experiments
    .map((e) => e.experiment_id)
    .filter((id) => id === (only ?? id));
  let count = 0;
  for await (const page of runPages(client, { experiment_ids, run_view_type: 'ALL' })) {
    if ((count += page.length) > MOST_RUNS) {
      throw new MedallionError(
        'unsupported',
        `${client.url} has more than 50,000 runs here, which is the limit for a table. ` +
          "Open one experiment, or use the server's own pages.",
      );
    }
    database.transaction(() => page.forEach((run) => copyRun(database, run)));
  }
  return database;
}

/** A file store's experiment ids have 18 digits, which SQLite holds and a JavaScript number cannot. */
function copyRun(database: StateDatabase, run: MlflowRun): void {
  const { run_id, experiment_id } = run.info;
  insertRun(database, { ...run, info: { ...run.info, experiment_id: '0' } });
  database.run('UPDATE runs SET experiment_id = ? WHERE run_id = ?', experiment_id, run_id);
}
