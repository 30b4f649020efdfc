import { randomUUID } from 'node:crypto';
import { existsSync, rmSync } from 'node:fs';
import { mkdir, rename, rm } from 'node:fs/promises';
import path from 'node:path';
import { errorCode, MedallionError, messageOf } from '../../../core/errors.ts';
import { holdLock, isLockHeld } from '../../../core/process-lock.ts';
import { flush } from '../flush.ts';
import { cacheRoot } from './cache-folders.ts';
import { CacheIndex } from './cache-index.ts';

const DEFAULT_GIGABYTES = 10;

const caches = new Map<string, FileCache>();

export function fileCache(): FileCache {
  const root = cacheRoot();
  const known = caches.get(root);
  // The user may delete the whole folder whenever nothing is running.
  if (known && existsSync(known.drafts)) return known;
  try {
    const cache = new FileCache(root);
    caches.set(root, cache);
    return cache;
  } catch (error) {
    if (!errorCode(error)?.startsWith('SQLITE')) throw error;
    const advice = 'Delete that folder, or name another in MEDALLION_STORAGE_CACHE.';
    const message = `The cache in ${root} cannot be used (${messageOf(error)}). ${advice}`;
    throw new MedallionError('system', message, { cause: error });
  }
}

function limitInBytes(): number {
  const text = process.env.MEDALLION_STORAGE_CACHE_GB?.trim();
  const gigabytes = text ? Number(text) : DEFAULT_GIGABYTES;
  if (gigabytes >= 0) return gigabytes * 1e9;
  throw new MedallionError('usage', 'MEDALLION_STORAGE_CACHE_GB is a number, such as 10 or 0.5.');
}

/**
 * Copies of remote files, shared by all processes. The least recently used go once the limit is
 * passed, but never one that is pinned. A process's pins and drafts end with it, however it ends.
 */
export class FileCache {
  /** A folder of this process's own, for files that are not yet whole or not yet sent. */
  readonly drafts: string;
  readonly #root: string;
  readonly #index: CacheIndex;
  readonly #owner = randomUUID();
  /** Kept within reach, since collecting it would release it. */
  readonly lock: Disposable;
  readonly #filling = new Map<string, Promise<void>>();
  #leases = 0;

  constructor(root: string) {
    this.#root = root;
    this.#index = new CacheIndex(path.join(root, 'index.db'));
    this.drafts = this.#folderOf(this.#owner);
    this.lock = holdLock(path.join(this.drafts, 'lock'));
    this.#index.addOwner(this.#owner);
  }

  /** Keeps these copies, there or not yet, until the result is disposed of. */
  pin(copies: readonly { copy: string; bytes: number }[]): Disposable {
    const lease = this.#leases++;
    const limit = limitInBytes();
    const entries = copies.map(({ copy, bytes }) => ({ name: this.#nameOf(copy), bytes }));
    this.#index.atomically(() => {
      this.#index.pin(this.#owner, lease, entries);
      this.#trim(limit);
    });
    return { [Symbol.dispose]: () => this.#release(lease, limit) };
  }

  /** Has `write` make a pinned copy, unless it is there or being made. Gives the copy's path. */
  async fill(copy: string, write: (draft: string) => Promise<void>): Promise<string> {
    // Whoever is making it may be cancelled, which is no reason for this caller to fail.
    while (this.#filling.has(copy)) await this.#filling.get(copy)?.catch(() => undefined);
    if (existsSync(copy)) return copy;

    const draft = path.join(this.drafts, randomUUID());
    const filling = write(draft)
      .then(() => this.adopt(draft, copy))
      .finally(() => {
        this.#filling.delete(copy);
        return rm(draft, { force: true });
      });
    this.#filling.set(copy, filling);
    await filling;
    return copy;
  }

  /** Makes a finished draft the pinned copy, in one step. */
  async adopt(draft: string, copy: string): Promise<void> {
    this.#index.resize({ name: this.#nameOf(copy), bytes: await flush(draft) });
    await mkdir(path.dirname(copy), { recursive: true });
    await rename(draft, copy).catch((error: unknown) => {
      // Windows will not replace the equal copy that another process has just made and opened.
      if (!existsSync(copy)) throw error;
    });
  }

  #release(lease: number, limit: number): void {
    try {
      this.#index.atomically(() => {
        this.#index.unpin(this.#owner, lease);
        this.#trim(limit);
      });
    } catch {
      // The work is done and must not look failed. Its pins go when this process does.
    }
  }

  #trim(limit: number): void {
    for (const owner of this.#index.owners()) {
      const folder = this.#folderOf(owner);
      if (owner === this.#owner || isAlive(folder)) continue;
      if (tryToRemove(folder)) this.#index.removeOwner(owner);
    }
    let excess = this.#index.totalBytes() - limit;
    for (const { name, bytes } of excess > 0 ? this.#index.unpinned() : []) {
      if (excess <= 0) break;
      if (!tryToRemove(path.join(this.#root, name))) continue;
      this.#index.forget(name);
      excess -= bytes;
    }
  }

  #folderOf(owner: string): string {
    return path.join(this.#root, 'processes', owner);
  }

  #nameOf(copy: string): string {
    return path.relative(this.#root, copy);
  }
}

function isAlive(folder: string): boolean {
  return existsSync(folder) && isLockHeld(path.join(folder, 'lock'));
}

/** Windows keeps a file that a virus scanner has open. It goes another time. */
function tryToRemove(place: string): boolean {
  try {
    rmSync(place, { recursive: true, force: true });
    return true;
  } catch {
    return false;
  }
}
