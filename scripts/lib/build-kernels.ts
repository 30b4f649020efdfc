import { mkdirSync, readdirSync, renameSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { installedPath } from '../../src/core/installation.ts';
import { KERNELS_FILE, MOST_PAGES, RESERVED_PAGES } from '../../src/learn/kernels/heap.ts';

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

  const { main } = await import('assemblyscript/asc');
  const { error, stderr } = await main(
    ['kernels.ts', '--baseDir', sources, '--outFile', 'kernels.wasm', ...OPTIONS],
    { writeFile: (_name, contents) => replaceKernels(contents) },
  );
  if (error) throw new Error(`The kernels did not compile.\n${stderr.toString()}`);
}

/** Another process may be loading the file, so it is replaced in one step. */
function replaceKernels(contents: Uint8Array | string): void {
  const partial = `${KERNELS_FILE}.${process.pid}`;
  mkdirSync(path.dirname(KERNELS_FILE), { recursive: true });
  writeFileSync(partial, contents);
  renameSync(partial, KERNELS_FILE);
}
