import { statSync } from 'node:fs';
import path from 'node:path';
import { messageOf } from '../core/errors.ts';
import { silentTask } from '../core/task.ts';
import type { Lakehouse } from '../lakehouse/lakehouse.ts';
import { loadProject } from '../project/load.ts';
import type { Params } from '../project/params.ts';
import type { Project } from '../project/project.ts';
import { PROJECT_FILE } from '../protocol/project.ts';
import type { ServedProject } from '../serving/served-project.ts';
import type { OpenProject } from './open-project.ts';

export function servedProject(folder: string, overrides?: Params): ServedProject {
  const settings = latestSettings(folder, overrides);
  const openProject = async (): Promise<OpenProject> =>
    new (await import('./open-project.ts')).OpenProject(folder, overrides);
  let kept: Lakehouse | undefined;

  return {
    settings,
    async lakehouse() {
      const opened = kept ?? (await openProject()).lakehouse;
      kept ??= opened;
      kept.project = settings();
      return kept;
    },
    async loadModel({ name, version }, modelFolder) {
      const { findModel } = await import('../training/stored-model.ts');
      const { modelPlatforms } = await import('./model-platforms.ts');
      const trainedHere = await findModel(modelFolder, modelPlatforms(folder));
      if (trainedHere) return trainedHere;

      const { candidateVersion } = await import('../registry/choose-version.ts');
      const { loadVersion } = await import('../registry/load-version.ts');
      using open = await openProject();
      return await loadVersion(open, candidateVersion(open.registry, name, version), silentTask());
    },
    [Symbol.dispose]: () => kept?.[Symbol.dispose](),
  };
}

/** Follows the project file. While an edit has it broken, what it last said still holds. */
function latestSettings(folder: string, overrides?: Params): () => Project {
  const file = path.join(folder, PROJECT_FILE);
  let kept: { project: Project; stamp: string } | undefined;
  return () => {
    const stats = statSync(file, { throwIfNoEntry: false });
    const stamp = `${stats?.mtimeMs} ${stats?.size}`;
    if (kept?.stamp === stamp) return kept.project;
    try {
      kept = { project: loadProject(folder, overrides), stamp };
    } catch (error) {
      if (!kept) throw error;
      kept.stamp = stamp;
      console.error(`Still serving as ${PROJECT_FILE} said before. ${messageOf(error)}`);
    }
    return kept.project;
  };
}
