import { existsSync } from 'node:fs';
import path from 'node:path';

const isWindows = process.platform === 'win32';

export const PYTHON_ON_PATH = isWindows ? 'python' : 'python3';

/** The interpreter of a virtual or conda environment, if that is what the folder holds. */
export function pythonIn(environment: string): string | undefined {
  return (isWindows ? ['Scripts/python.exe', 'python.exe'] : ['bin/python'])
    .map((within) => path.resolve(environment, within))
    .find((file) => existsSync(file));
}
