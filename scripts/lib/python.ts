import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { installedPath } from '../../src/core/installation.ts';
import { cachePath, installOnce, isInstalled } from './cache.ts';
import { findOnPath, run } from './run.ts';

const digestOf = (file: string): string =>
  createHash('sha256').update(readFileSync(file)).digest('hex').slice(0, 12);

const requirements = installedPath('scripts', 'python-peers.txt');
const environment = cachePath(`python-${digestOf(requirements)}`);
const mlflow2Requirements = installedPath('scripts', 'python-mlflow-2.txt');

/** On `PYTHONPATH`, this puts MLflow 2's client in front of the current one. */
export const MLFLOW_2_FOLDER = cachePath(`mlflow-2-${digestOf(mlflow2Requirements)}`);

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

export function installMlflow2(): void {
  installOnce(MLFLOW_2_FOLDER, () => {
    const place = ['--no-deps', '--target', MLFLOW_2_FOLDER];
    run(PEER_PYTHON, ['-m', 'pip', 'install', '--quiet', ...place, '-r', mlflow2Requirements]);
  });
}
