import { readFile } from 'node:fs/promises';
import path from 'node:path';
import { parseEnv } from 'node:util';
import * as vscode from 'vscode';
import type { Services } from '../command.ts';
import { isAutomatic, soleProjectOf } from './automatic.ts';
import { setsOwnTracking } from './variables.ts';

/** The debugger says what is wrong with a file that it cannot read. */
async function variablesIn(file: unknown): Promise<object> {
  return typeof file === 'string' ? parseEnv(await readFile(file, 'utf8').catch(() => '')) : {};
}

/** Gives a launched program the variables of the project that holds it, or its working folder. */
export function trackDebugging({
  projects,
  servers,
}: Pick<Services, 'projects' | 'servers'>): vscode.Disposable {
  return vscode.debug.registerDebugConfigurationProvider('*', {
    async resolveDebugConfigurationWithSubstitutedVariables(folder, launch) {
      const { request, program, cwd, envFile, env = {} } = launch as Record<string, unknown>;
      // A few debuggers take a list, each in a form of its own.
      if (request !== 'launch' || typeof env !== 'object' || Array.isArray(env)) return launch;
      if (!isAutomatic(folder)) return launch;
      if (setsOwnTracking({ ...env }, await variablesIn(envFile))) return launch;

      await projects.found;
      const [project = soleProjectOf(projects, folder)] = [program, cwd]
        .filter((place) => typeof place === 'string')
        .flatMap((place) => projects.containing(vscode.Uri.file(path.join(place, path.sep))) ?? []);
      const tracking = project && (await servers.tryEnvironment(project));
      return tracking ? { ...launch, env: { ...env, ...tracking } } : launch;
    },
  });
}
