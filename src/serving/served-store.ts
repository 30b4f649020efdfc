import { statSync } from 'node:fs';
import { databaseFile } from '../tracking/database.ts';
import { TrackingStore } from '../tracking/tracking-store.ts';

const IDLE_MS = 5000;

/** Keeps a project's store open for speed, without ever writing to a file that has been removed. */
export class ServedStore implements Disposable {
  readonly #folder: string;
  readonly #idle = setTimeout(() => this.#letGo(), IDLE_MS).unref();
  #tracking: TrackingStore | undefined;
  #identity: bigint | undefined;

  constructor(folder: string) {
    this.#folder = folder;
  }

  /** Ask again for each request. */
  current(): TrackingStore {
    const stats = statSync(databaseFile(this.#folder), { bigint: true, throwIfNoEntry: false });
    if (stats === undefined || stats.ino !== this.#identity) this.#letGo();
    this.#identity = stats?.ino;
    this.#idle.refresh();
    return (this.#tracking ??= TrackingStore.open(this.#folder));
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
