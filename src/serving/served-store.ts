import { statSync } from 'node:fs';
import { databaseFile } from '../tracking/database.ts';
import { TrackingStore } from '../tracking/tracking-store.ts';

const IDLE_MS = 5000;
const SWEEP_MS = 1000;

/** Keeps a project's store open for speed, without ever writing to a file that has been removed. */
export class ServedStore implements Disposable {
  readonly #folder: string;
  readonly #idle = setTimeout(() => this.#letGo(), IDLE_MS).unref();
  #tracking: TrackingStore | undefined;
  #identity: bigint | undefined;
  #sweptAt = performance.now();

  constructor(folder: string) {
    this.#folder = folder;
  }

  /** Ask again for each request. */
  current(): TrackingStore {
    const stats = statSync(databaseFile(this.#folder), { bigint: true, throwIfNoEntry: false });
    if (stats === undefined || stats.ino !== this.#identity) this.#letGo();
    this.#identity = stats?.ino;
    this.#idle.refresh();
    this.#tracking ??= TrackingStore.open(this.#folder);
    // A client that waits for a training to end has to learn if its process was killed.
    if (performance.now() - this.#sweptAt > SWEEP_MS) {
      this.#tracking.endAbandonedRuns();
      this.#sweptAt = performance.now();
    }
    return this.#tracking;
  }

  [Symbol.dispose](): void {
    clearTimeout(this.#idle);
    this.#letGo();
  }

  /** Windows cannot move or delete a project while one of its files is open. */
  #letGo(): void {
    this.#tracking?.database[Symbol.dispose]();
  }
}
