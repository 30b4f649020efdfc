// Runs before anything is installed, on any Node that npm supports, so it is plain JavaScript.
import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';

/** @param {string} file */
const modified = (file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (modified('node_modules/.package-lock.json') < modified('package-lock.json')) {
  console.log('Installing dependencies…');
  // Every native module comes prebuilt, and whoever called this builds Medallion itself.
  const args = [process.env.npm_execpath ?? '', 'ci', '--ignore-scripts', '--loglevel=error'];
  process.exitCode = spawnSync(process.execPath, args, { stdio: 'inherit' }).status ?? 1;
}
