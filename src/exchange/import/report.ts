import { errorCode, MedallionError, messageOf } from '../../core/errors.ts';
import type { Task } from '../../core/task.ts';
import type { ImportResult } from '../../protocol/exchange.ts';

/** Faults of one item. Any other, such as a full disk, ends the import. */
const OF_ONE_ITEM = /^(EACCES|EISDIR|ELOOP|SQLITE_CONSTRAINT.*)$/;

/** What an import has added and what it has to say. */
export class Report {
  readonly result: ImportResult;
  readonly #task: Task;

  constructor(store: string, task: Task) {
    const counts = { experiments: 0, runs: 0, logged_models: 0, versions: 0, files: 0 };
    this.result = { store, ...counts, known_runs: 0, warnings: [] };
    this.#task = task;
  }

  readonly warn = (message: string): void => {
    this.result.warnings.push(message);
    this.#task.warn(message);
  };

  /** One thing that cannot be read or stored is named, and does not keep the rest out. */
  attempt<T>(what: string, work: () => T): T | undefined {
    try {
      return work();
    } catch (error) {
      const isBadInput = error instanceof MedallionError && /^(data|usage)$/.test(error.reason);
      if (!isBadInput && !OF_ONE_ITEM.test(errorCode(error) ?? '')) throw error;
      this.warn(`Left out ${what}: ${messageOf(error)}`);
      return undefined;
    }
  }
}
