import { mkdirSync, realpathSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { digestOf } from '../../../core/digest.ts';
import type { ObjectAddress } from '../../../core/object-address.ts';

function namedRoot(): string {
  const { MEDALLION_STORAGE_CACHE: chosen, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  if (chosen) return path.resolve(chosen);
  const usual = process.platform === 'darwin' ? 'Library/Caches' : '.cache';
  const base = [XDG_CACHE_HOME, LOCALAPPDATA].find(Boolean) ?? path.join(os.homedir(), usual);
  return path.join(base, 'medallion', 'storage');
}

/** It holds the user's data, so others may not look in. A confined DuckDB wants links followed. */
export function cacheRoot(): string {
  const root = namedRoot();
  mkdirSync(root, { recursive: true, mode: 0o700 });
  return realpathSync(root);
}

/** Folders nest as addresses do, so leave to read a layer's folder covers just its tables. */
export function cacheFolderOf({ origin, key }: ObjectAddress): string {
  const names = [origin, ...key.split('/').filter(Boolean)];
  return path.join(cacheRoot(), 'files', ...names.map((name) => digestOf(name).slice(0, 8)));
}

/** Touched by each commit from this machine, so that an editor need not ask the network for those. */
export function commitMarker(): string {
  return path.join(namedRoot(), 'last-commit');
}

export function announceCommit(): void {
  try {
    writeFileSync(commitMarker(), String(Date.now()));
  } catch {
    // The commit stands, and the editor will find it a little later.
  }
}
