import { accessSync, constants, existsSync, readFileSync, statfsSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { MedallionError } from '../core/errors.ts';
import { installedVersion } from '../core/installation.ts';
import { formatBytes, machineMemory, memoryLimit, memorySetting } from '../core/memory.ts';
import { KERNELS_FILE } from '../learn/kernels/heap.ts';
import { assertSqliteWorks } from '../tracking/database.ts';
import type { Checks } from './examine.ts';

const LEAST_FREE_BYTES = 100e6;

const gigabytes = (bytes: number): string => `${(bytes / 1e9).toFixed(1)} GB`;

/** The room for a folder that need not exist yet. */
export function roomIn(folder: string): string {
  const parent = path.dirname(folder);
  if (!existsSync(folder) && parent !== folder) return roomIn(parent);
  try {
    accessSync(folder, constants.W_OK);
  } catch {
    throw new MedallionError('system', `${folder} is read-only. Allow writing to it.`);
  }
  const { bavail, bsize } = statfsSync(folder);
  const free = `${gigabytes(bavail * bsize)} free in ${folder}`;
  if (bavail * bsize >= LEAST_FREE_BYTES) return free;
  throw new MedallionError('system', `Only ${free}. Free some space.`);
}

export const machineChecks: Checks = {
  Medallion: () => `${installedVersion()} on Node ${process.versions.node}`,

  Machine: () =>
    `${process.platform}-${process.arch}, ${os.availableParallelism()} cores, ` +
    `${gigabytes(os.totalmem())} of memory`,

  Memory() {
    const setting = memorySetting();
    const limit = `a command may use ${formatBytes(memoryLimit())}`;
    if (setting === undefined) return `${limit}, which MEDALLION_MEMORY can change`;
    return setting > machineMemory()
      ? `${limit}, since MEDALLION_MEMORY is more than there is`
      : `${limit}, as MEDALLION_MEMORY says`;
  },

  async DuckDB() {
    const instance = await DuckDBInstance.create();
    try {
      const answer = await (await instance.connect()).runAndReadAll('SELECT version()');
      return String(answer.value(0, 0));
    } finally {
      instance.closeSync();
    }
  },

  SQLite() {
    assertSqliteWorks();
    return 'loads';
  },

  async Learners() {
    await WebAssembly.compile(readFileSync(KERNELS_FILE));
    return 'WebAssembly has SIMD and threads';
  },

  'Temporary files': () => roomIn(os.tmpdir()),
};
