import { readdirSync, renameSync, rmSync } from 'node:fs';
import path from 'node:path';
import { cachePath, installOnce, isInstalled } from './cache.ts';
import { findOnPath, run } from './run.ts';

const folder = cachePath('prometheus');
const PROGRAMS = ['prometheus', 'promtool'] as const;

export function findPrometheus(program: (typeof PROGRAMS)[number]): string | undefined {
  return isInstalled(folder) ? path.join(folder, program) : findOnPath(program);
}

/** Takes the two programs out of Debian's package. Installing it would also start a service. */
export function installPrometheus(): void {
  if (PROGRAMS.every(findPrometheus)) return;
  if (!findOnPath('apt-get')) throw new Error('Put prometheus and promtool on PATH.');
  installOnce(folder, () => {
    const download = (): void => run('apt-get', ['download', '-qq', 'prometheus'], { cwd: folder });
    try {
      download();
    } catch {
      // A new machine has no package lists yet.
      run('apt-get', ['update', '-qq']);
      download();
    }
    const archive = path.join(folder, readdirSync(folder)[0] ?? '');
    const unpacked = path.join(folder, 'package');
    run('dpkg-deb', ['--extract', archive, unpacked]);
    for (const program of PROGRAMS) {
      renameSync(path.join(unpacked, 'usr', 'bin', program), path.join(folder, program));
    }
    for (const rest of [archive, unpacked]) rmSync(rest, { recursive: true });
  });
}
