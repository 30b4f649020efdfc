import { createVSIX } from '@vscode/vsce';
import {
  cpSync,
  existsSync,
  globSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { installedPath } from '../../src/core/installation.ts';
import { cachePath, installOnce } from './cache.ts';
import { npm, run } from './run.ts';

export const TARGETS = ['linux', 'darwin', 'win32'].flatMap((it) => [`${it}-x64`, `${it}-arm64`]);

/** This machine's platform, as VS Code names it. */
export const TARGET = `${process.platform}-${process.arch}`;

/** What the bundles load at run time, besides the target's two binaries. */
const NATIVE_MODULES = [
  '@duckdb/node-bindings',
  'detect-libc',
  'better-sqlite3/LICENSE',
  'better-sqlite3/package.json',
  'better-sqlite3/lib',
];

/** Fields that only npm reads. vsce would act on some of them. */
const NPM_FIELDS = /^(bin|files|scripts|dependencies|devDependencies|optionalDependencies)$/;

export function buildEverything(): void {
  run(process.execPath, [installedPath('scripts', 'build.ts')]);
}

/** npm installs only this machine's DuckDB, so another's is fetched as the lock file pins it. */
function duckdbFor(target: string): string {
  const place = `node_modules/@duckdb/node-bindings-${target}`;
  if (existsSync(installedPath(place))) return installedPath(place);
  const lock = JSON.parse(readFileSync(installedPath('package-lock.json'), 'utf8')) as {
    packages: Record<string, { version: string; integrity: string }>;
  };
  const { version, integrity } = lock.packages[place] ?? {};
  if (!version) throw new Error(`package-lock.json has no DuckDB for ${target}.`);
  const folder = cachePath(`duckdb-${target}-${version}`);
  installOnce(folder, () => {
    const dependencies = { [`@duckdb/node-bindings-${target}`]: version };
    const packages = { '': { dependencies }, [place]: { version, integrity } };
    writeFileSync(path.join(folder, 'package.json'), JSON.stringify({ dependencies }));
    writeFileSync(
      path.join(folder, 'package-lock.json'),
      JSON.stringify({ lockfileVersion: 3, packages }),
    );
    npm(['ci', '--force', '--ignore-scripts', '--loglevel=error'], { cwd: folder });
  });
  return path.join(folder, place);
}

/** Fills a folder with what the .vsix for a platform holds. */
export function stage(folder: string, target: string): void {
  const copy = (from: string, to: string): void =>
    cpSync(path.resolve(installedPath(), from), path.join(folder, to), {
      recursive: true,
      dereference: true,
    });
  const manifest = JSON.parse(readFileSync(installedPath('package.json'), 'utf8')) as {
    files: string[];
  };
  const patterns = manifest.files.filter((pattern) => !pattern.startsWith('!'));
  const shipped = globSync([...patterns, 'README.md', 'LICENSE', '.vscodeignore'], {
    cwd: installedPath(),
  });
  for (const name of shipped) copy(name, name);
  // vsce passes over the top node_modules, and Node finds them as well beside the bundles.
  for (const name of [...NATIVE_MODULES, `better-sqlite3/prebuilds/${target}.node`]) {
    copy(`node_modules/${name}`, `dist/node_modules/${name}`);
  }
  copy(duckdbFor(target), `dist/node_modules/@duckdb/node-bindings-${target}`);
  const fields = Object.entries(manifest).filter(([field]) => !NPM_FIELDS.test(field));
  const text = JSON.stringify(Object.fromEntries(fields), null, 2);
  writeFileSync(path.join(folder, 'package.json'), text);
}

/** Packs what was last built. */
export async function packageExtension(vsix: string, target = TARGET): Promise<void> {
  const folder = mkdtempSync(path.join(os.tmpdir(), 'medallion-vsix-'));
  try {
    stage(folder, target);
    await createVSIX({
      cwd: folder,
      packagePath: vsix,
      target,
      dependencies: false,
      allowMissingRepository: true,
      rewriteRelativeLinks: false,
    });
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
