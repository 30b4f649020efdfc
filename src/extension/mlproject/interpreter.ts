import { existsSync } from 'node:fs';
import path from 'node:path';
import * as vscode from 'vscode';

interface PythonExtension {
  environments: { getActiveEnvironmentPath(resource: vscode.Uri): { path: string } };
}

const IN_ENVIRONMENT = process.platform === 'win32' ? 'Scripts/python.exe' : 'bin/python';

/** The Python that `python` should mean for this file. Undefined leaves that to PATH. */
export async function interpreterFor(file: vscode.Uri): Promise<string | undefined> {
  if (process.env.MEDALLION_PYTHON) return process.env.MEDALLION_PYTHON;
  const python = await vscode.extensions
    .getExtension<PythonExtension>('ms-python.python')
    ?.activate();
  const selected = python?.environments.getActiveEnvironmentPath(file).path;
  // What is selected may be an environment's folder, its interpreter, or the bare word "python".
  const candidates = [
    ...(selected && path.isAbsolute(selected)
      ? [path.join(selected, IN_ENVIRONMENT), selected]
      : []),
    path.join(path.dirname(file.fsPath), '.venv', IN_ENVIRONMENT),
  ];
  return candidates.find((candidate) => existsSync(candidate));
}
