import { readFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

/** Every file that starts a process or a thread. The build bundles each as `dist/<name>.js`. */
export const ENTRY_POINTS = {
  cli: 'src/cli/main.ts',
  engine: 'src/engine/main.ts',
  job: 'src/engine/job-main.ts',
  server: 'src/engine/server-main.ts',
  'learn-worker': 'src/learn/threads/worker.ts',
} as const;

const thisFile = fileURLToPath(import.meta.url);
const runningFromSource = thisFile.endsWith('.ts');
const root = path.resolve(path.dirname(thisFile), runningFromSource ? '../..' : '..');

/** A file that ships with Medallion, by its path from the package's root. */
export function installedPath(...segments: string[]): string {
  return path.join(root, ...segments);
}

export function installedVersion(): string {
  const manifest = readFileSync(installedPath('package.json'), 'utf8');
  return (JSON.parse(manifest) as { version: string }).version;
}

export function entryPointPath(name: keyof typeof ENTRY_POINTS): string {
  return runningFromSource
    ? installedPath(ENTRY_POINTS[name])
    : installedPath('dist', `${name}.js`);
}
