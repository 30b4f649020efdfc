import { readFileSync } from 'node:fs';
import path from 'node:path';
import { installedPath } from '../../src/core/installation.ts';
import { run } from './run.ts';

/** Runs a program of an installed package with this Node, which needs no shell on Windows. */
export function runTool(packageName: string, args: string[], program = packageName): void {
  const folder = installedPath('node_modules', packageName);
  const { bin } = JSON.parse(readFileSync(path.join(folder, 'package.json'), 'utf8')) as {
    bin: string | Record<string, string>;
  };
  const script = typeof bin === 'string' ? bin : (bin[program] ?? '');
  run(process.execPath, [path.join(folder, script), ...args], { cwd: installedPath() });
}
