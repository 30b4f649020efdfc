import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { cachePath, installOnce, isInstalled } from './cache.ts';
import { npm } from './run.ts';

const VERSION = '3.37.0';
const folder = cachePath(`azurite-${VERSION}`);

/** Starts the blob service of Microsoft's storage emulator. */
export const AZURITE_SCRIPT = path.join(folder, 'node_modules/azurite/dist/src/blob/main.js');

export const hasAzurite = (): boolean => isInstalled(folder);

export function installAzurite(): void {
  installOnce(folder, () => {
    writeFileSync(path.join(folder, 'package.json'), '{}');
    const lean = ['--ignore-scripts', '--omit=optional', '--no-audit', '--no-fund'];
    npm(['install', ...lean, '--loglevel=error', `azurite@${VERSION}`], { cwd: folder });
  });
}
