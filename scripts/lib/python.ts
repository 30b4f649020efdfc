import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { installedPath } from '../../src/core/installation.ts';
import { cachePath, installOnce, isInstalled } from './cache.ts';
import { findOnPath, run } from './run.ts';

const requirements = installedPath('scripts', 'python-peers.txt');
const digest = createHash('sha256').update(readFileSync(requirements)).digest('hex').slice(0, 12);
const environment = cachePath(`python-${digest}`);

/** The interpreter that has the pinned peers: delta-rs, MLflow, LightGBM and the rest. */
export const PEER_PYTHON = path.join(
  environment,
  process.platform === 'win32' ? 'Scripts/python.exe' : 'bin/python',
);

/** Keeps the peers from calling home. */
export const PEER_ENV = {
  ...process.env,
  MLFLOW_DISABLE_TELEMETRY: 'true',
  DO_NOT_TRACK: '1',
  AWS_EC2_METADATA_DISABLED: 'true',
  PYTHONUTF8: '1',
};

export function hasPythonPeers(): boolean {
  return isInstalled(environment);
}

export function installPythonPeers(): void {
  installOnce(environment, () => {
    const python = findOnPath('python3', 'python');
    if (!python) throw new Error('Python 3.11 or later is not on PATH.');
    run(python, ['-m', 'venv', environment]);
    run(PEER_PYTHON, ['-m', 'pip', 'install', '--quiet', '--requirement', requirements]);
  });
}
