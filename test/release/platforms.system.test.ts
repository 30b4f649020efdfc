import { globSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { stage } from '../../scripts/lib/vsix.ts';
import { scratchFolder } from '../support/folders.ts';

const ARM64 = 0xaa64;

/** The processor that a Windows binary is for. */
function processorOf(file: string) {
  const bytes = readFileSync(file);
  expect(bytes.toString('latin1', 0, 2)).toBe('MZ');
  return bytes.readUInt16LE(bytes.readUInt32LE(0x3c) + 4);
}

test("another platform's package holds its binaries, and none of this machine's", () => {
  const folder = scratchFolder();
  stage(folder, 'win32-arm64');
  const binaries = globSync('**/*.{node,dll,so,dylib}', { cwd: folder });
  expect(binaries.map((file) => path.basename(file)).sort()).toEqual([
    'duckdb.dll',
    'duckdb.node',
    'win32-arm64.node',
  ]);
  for (const file of binaries) expect(processorOf(path.join(folder, file))).toBe(ARM64);
});
