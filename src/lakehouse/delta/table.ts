import { MedallionError } from '../../core/errors.ts';
import type { Commit, CommitNote } from '../../protocol/history.ts';
import type { Session } from '../duckdb.ts';
import { openStorage } from '../storage/open-storage.ts';
import type { Storage } from '../storage/storage.ts';
import { latestNote, versionAt } from './commits.ts';
import { readHistory } from './history.ts';
import { listLog, logPath } from './log-files.ts';
import { forkState } from './log-state.ts';
import { advance, loadState } from './replay.ts';
import { snapshotOf, type Snapshot } from './snapshot.ts';

export type { AddFile } from './actions.ts';
export type { Snapshot } from './snapshot.ts';

export type PointInTime = { version: number } | { timestamp: Date };

/** A Delta table, which need not exist yet. Keep it, and later snapshots read only new commits. */
export class DeltaTable {
  /** A path, or an `s3://` or `abfss://` address. */
  readonly folder: string;
  readonly storage: Storage;
  /** The data files of commits whose fate is unknown. Only a vacuum may delete them. */
  readonly perhapsCommitted = new Set<string>();
  #kept: { snapshot: Snapshot; stamp: string } | undefined;

  constructor(folder: string, projectFolder?: string) {
    this.storage = openStorage(folder, projectFolder);
    this.folder = this.storage.root;
  }

  async exists(): Promise<boolean> {
    if (await this.storage.info(logPath(0))) return true;
    const { commits, checkpoints } = await listLog(this.storage);
    return commits.length + checkpoints.length > 0;
  }

  async snapshot(session: Session, at?: PointInTime): Promise<Snapshot> {
    const snapshot = await (at ? this.#past(session, at) : this.latest(session));
    if (snapshot) return snapshot;
    throw new MedallionError(
      'not-found',
      `There is no Delta table at ${this.folder}. Build it, or check the path.`,
    );
  }

  /** The newest snapshot, or undefined when there is no table. */
  async latest(session: Session): Promise<Snapshot | undefined> {
    const last = this.#kept?.snapshot;
    const [kept, newest] = await Promise.all([
      this.#stillValid(),
      last && this.#newestFrom(last.version),
    ]);
    const version = newest ?? -1;
    if (kept?.version === version) return kept;

    const state = kept
      ? await advance(this.storage, forkState(kept.state), version)
      : await loadState(session, this.storage);
    if (!state) return undefined;
    const snapshot = snapshotOf(this.storage, state);
    const stamp = await this.#stamp(state.version);
    this.#kept = stamp === undefined ? undefined : { snapshot, stamp };
    return snapshot;
  }

  /** Newest first. */
  history(limit = Infinity): Promise<Commit[]> {
    return readHistory(this.storage, limit);
  }

  /** The note of the commit that made the table what it is: compactions do not count. */
  latestNote(): Promise<CommitNote | undefined> {
    return latestNote(this.storage);
  }

  async #past(session: Session, at: PointInTime): Promise<Snapshot | undefined> {
    const version = 'version' in at ? at.version : await versionAt(this.storage, at.timestamp);
    if (version === undefined) return undefined;
    const kept = await this.#stillValid();
    if (kept?.version === version) return kept;
    const state = await loadState(session, this.storage, version);
    return state && snapshotOf(this.storage, state);
  }

  /** The folder may have been deleted, or replaced by another table, since the last look. */
  async #stillValid(): Promise<Snapshot | undefined> {
    const kept = this.#kept;
    if (!kept) return undefined;
    return (await this.#stamp(kept.snapshot.version)) === kept.stamp ? kept.snapshot : undefined;
  }

  async #newestFrom(known: number): Promise<number> {
    let version = known;
    while (await this.storage.info(logPath(version + 1))) version++;
    return version;
  }

  async #stamp(version: number): Promise<string | undefined> {
    const info = await this.storage.info(logPath(version));
    return info && `${info.bytes} ${info.tag ?? info.modified}`;
  }
}
