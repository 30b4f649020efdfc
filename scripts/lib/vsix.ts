import { createVSIX } from '@vscode/vsce';
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { installedPath } from '../../src/core/installation.ts';
import { run } from './run.ts';

/** The platform that a .vsix made here is for, as VS Code names it. */
export const TARGET = `${process.platform}-${process.arch}`;

/** What the bundles load at run time, with no other platform's binaries. */
const NATIVE_MODULES = [
  '@duckdb/node-bindings',
  `@duckdb/node-bindings-${TARGET}`,
  'detect-libc',
  'better-sqlite3/LICENSE',
  'better-sqlite3/package.json',
  'better-sqlite3/lib',
  `better-sqlite3/prebuilds/${TARGET}.node`,
];

/** Fields that only npm reads. vsce would act on some of them. */
const NPM_FIELDS = /^(bin|files|scripts|dependencies|devDependencies|optionalDependencies)$/;

export function buildEverything(): void {
  run(process.execPath, [installedPath('scripts', 'build.ts')]);
}

function stage(folder: string): void {
  const copy = (from: string, to: string): void =>
    cpSync(installedPath(from), path.join(folder, to), { recursive: true, dereference: true });
  const manifest = JSON.parse(readFileSync(installedPath('package.json'), 'utf8')) as {
    files: string[];
  };
  for (const name of [...manifest.files, 'README.md', 'LICENSE', '.vscodeignore']) {
    if (existsSync(installedPath(name))) copy(name, name);
  }
  // vsce passes over the top node_modules, and Node finds them as well beside the bundles.
  for (const name of NATIVE_MODULES) copy(`node_modules/${name}`, `dist/node_modules/${name}`);
  const fields = Object.entries(manifest).filter(([field]) => !NPM_FIELDS.test(field));
  const text = JSON.stringify(Object.fromEntries(fields), null, 2);
  writeFileSync(path.join(folder, 'package.json'), text);
}

/** Packs what was last built. */
export async function packageExtension(vsix: string): Promise<void> {
  const folder = mkdtempSync(path.join(os.tmpdir(), 'medallion-vsix-'));
  try {
    stage(folder);
    await createVSIX({
      cwd: folder,
      packagePath: vsix,
      target: TARGET,
      dependencies: false,
      allowMissingRepository: true,
      rewriteRelativeLinks: false,
    });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
