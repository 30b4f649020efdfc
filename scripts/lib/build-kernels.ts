import { readdirSync, statSync } from 'node:fs';
import { rename } from 'node:fs/promises';
import { createRequire } from 'node:module';
import path from 'node:path';
import { installedPath } from '../../src/core/installation.ts';
import { KERNELS_FILE, MOST_PAGES, RESERVED_PAGES } from '../../src/learn/kernels/heap.ts';
import { run } from './run.ts';

const sources = installedPath('src', 'learn', 'kernels', 'assembly');

const OPTIONS = [
  ['--optimizeLevel', '3', '--shrinkLevel', '0', '--noAssert'],
  ['--runtime', 'stub', '--enable', 'simd,threads', '--importMemory', '--sharedMemory'],
  ['--initialMemory', String(RESERVED_PAGES), '--maximumMemory', String(MOST_PAGES)],
  // These warn of 64-bit addresses and of exporting vectors, and neither is used.
  ['--disableWarning', '112', '--disableWarning', '201'],
  // This keeps the functions' names, for profiles and stack traces.
  ['--debug'],
].flat();

const changedAt = (file: string): number => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** Compiles the AssemblyScript kernels, unless that was done since they last changed. */
export async function buildKernels(): Promise<void> {
  const inputs = readdirSync(sources).map((name) => path.join(sources, name));
  if (
    [...inputs, import.meta.filename].every((file) => changedAt(file) < changedAt(KERNELS_FILE))
  ) {
    return;
  }

  // The compiler is run, not imported, because its types would redefine the standard library's.
  const compiler = createRequire(import.meta.url).resolve('assemblyscript/bin/asc.js');
  // Another process may be loading the kernels, so they are replaced in one step.
  const partial = `${KERNELS_FILE}.${process.pid}.wasm`;
  run(process.execPath, [compiler, 'kernels.ts', '--outFile', partial, ...OPTIONS], {
    cwd: sources,
  });
  await rename(partial, KERNELS_FILE);
}
