import { loadProject } from '../../src/project/load.ts';
import { scratchFolder } from './folders.ts';

/** Writes `files` into a scratch folder and loads the project they make. */
export function openProject(files: Record<string, string | Uint8Array>, params = {}) {
  return loadProject(scratchFolder(files), params);
}
