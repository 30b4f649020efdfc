import os from 'node:os';
import type { Project } from '../../project/project.ts';

/** For a lakehouse that has no `medallion.yaml`. Its own folders are where nothing can be. */
export function standInProject(): Project {
  return {
    name: '',
    folder: os.devNull,
    layers: { bronze: os.devNull, silver: os.devNull, gold: os.devNull },
    params: {},
    tables: new Map(),
    models: new Map(),
    dashboards: new Map(),
  };
}
