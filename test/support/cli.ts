import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { installedPath } from '../../src/core/installation.ts';

/** Starts the built command line in `folder`. */
export function startMedallion(folder: string, ...args: string[]) {
  const child = spawn(process.execPath, [installedPath('bin', 'medallion.js'), ...args], {
    cwd: folder,
  });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  return { child, ended: once(child, 'close').then(([code]) => ({ code, ...output })) };
}

export const medallion = (folder: string, ...args: string[]) =>
  startMedallion(folder, ...args).ended;

/** The result of a command that must succeed. */
export async function medallionJson(folder: string, ...args: string[]): Promise<any> {
  const { code, stdout, stderr } = await medallion(folder, '--json', ...args);
  if (code !== 0) throw new Error(`medallion ${args.join(' ')} exited with ${code}:\n${stderr}`);
  return JSON.parse(stdout);
}
