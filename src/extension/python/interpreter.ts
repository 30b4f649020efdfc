import { existsSync } from 'node:fs';
import path from 'node:path';
import * as vscode from 'vscode';
import { pythonIn } from '../../core/python-location.ts';
import { PROJECT_FILE } from '../../protocol/project.ts';
import type { Method } from '../../protocol/requests.ts';

export const PYTHON_SETTING = 'medallion.pythonPath';

/** These never run Python, and a tree should not wait for the Python extension to start. */
const NEVER_IN_PYTHON =
  /^(project|tables|sql|dashboards|experiments|remote|connections)\/|\/(list|search|get|latest|plots)$/;

interface PythonExtension {
  environments: {
    getActiveEnvironmentPath(resource: vscode.Uri): { path: string };
    onDidChangeActiveEnvironmentPath: vscode.Event<unknown>;
  };
}

export async function pythonExtension(): Promise<PythonExtension | undefined> {
  try {
    return await vscode.extensions.getExtension<PythonExtension>('ms-python.python')?.activate();
  } catch {
    // VS Code reports an extension that fails to start, and there are other places to look.
    return undefined;
  }
}

/** A Python named for Medallion alone, which outranks the Python extension's. */
export function namedInterpreter(): string | undefined {
  const setting = vscode.workspace.getConfiguration().get<string>(PYTHON_SETTING);
  return [setting?.trim(), process.env.MEDALLION_PYTHON].find(Boolean);
}

/** The Python that `python` should mean for this file. Undefined leaves that to PATH. */
export async function interpreterFor(file: vscode.Uri): Promise<string | undefined> {
  const named = namedInterpreter();
  if (named) return pythonIn(named) ?? named;
  const selected = (await pythonExtension())?.environments.getActiveEnvironmentPath(file).path;
  // What is selected may be an environment's folder, its interpreter, or the bare word "python".
  if (selected && path.isAbsolute(selected) && existsSync(selected)) {
    return pythonIn(selected) ?? selected;
  }
  return pythonIn(path.join(path.dirname(file.fsPath), '.venv'));
}

/** What the engine is to take as MEDALLION_PYTHON for one call. */
export async function interpreterForCall(call: {
  folder: string;
  method: Method;
}): Promise<string | undefined> {
  if (NEVER_IN_PYTHON.test(call.method) || !path.isAbsolute(call.folder)) return namedInterpreter();
  return interpreterFor(vscode.Uri.file(path.join(call.folder, PROJECT_FILE)));
}
