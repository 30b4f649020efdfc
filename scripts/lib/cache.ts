import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';

/** Large tools live outside the checkout, so that every clone shares them. */
export function cachePath(name: string): string {
  const base =
    process.env.XDG_CACHE_HOME ?? process.env.LOCALAPPDATA ?? path.join(os.homedir(), '.cache');
  return path.join(process.env.MEDALLION_CACHE ?? path.join(base, 'medallion'), name);
}

const completeMarker = (folder: string): string => path.join(folder, '.complete');

export function isInstalled(folder: string): boolean {
  return existsSync(completeMarker(folder));
}

/** Fills `folder` unless that was done before. An interrupted install starts afresh. */
export function installOnce(folder: string, install: () => void): void {
  if (isInstalled(folder)) return;
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  install();
  writeFileSync(completeMarker(folder), '');
}
