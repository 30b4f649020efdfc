import path from 'node:path';
import { z } from 'zod';
import { counted } from '../../protocol/views-format.ts';
import { kindOf } from '../../tracking/artifacts.ts';
import { readLoggedModel, readRun } from './file-runs.ts';
import type { ForeignExperiment, ForeignModel, ForeignStore, Lazily } from './foreign-store.ts';
import type { Report } from './report.ts';
import { lifecycle, META, optionalNumber, optionalText, wholeNumber } from './store-files.ts';
import { readEntries, readMeta, subfolders } from './store-files.ts';

const TRASH = '.trash';
const NOT_RUNS = ['tags', 'datasets', 'models', 'traces'];

const EXPERIMENT = z.object({
  name: z.string(),
  lifecycle_stage: lifecycle,
  creation_time: optionalNumber,
  last_update_time: optionalNumber,
});

const DESCRIBED = {
  description: optionalText,
  creation_timestamp: wholeNumber,
  last_updated_timestamp: wholeNumber,
};

const MODEL = z.object({ ...DESCRIBED, name: z.string() });

const VERSION = z.object({
  ...DESCRIBED,
  version: wholeNumber,
  current_stage: z.string(),
  source: optionalText,
  storage_location: optionalText,
  run_id: optionalText,
  run_link: optionalText,
});

function experimentFolders(root: string): string[] {
  return [...subfolders(root), ...subfolders(path.join(root, TRASH))].filter(
    (folder) => ![TRASH, 'models'].includes(path.basename(folder)),
  );
}

/** Beside an `mlflow.db`, an `mlruns` folder holds only artifacts and so is no store. */
export function isFileStore(root: string): boolean {
  return experimentFolders(root).some(
    (folder) => /^\d+$/.test(path.basename(folder)) && kindOf(path.join(folder, META)) === 'file',
  );
}

/** An `mlruns` folder. */
export function openFileStore(root: string, report: Report): ForeignStore {
  const each = <T>(folders: string[], read: (folder: string) => T): T[] =>
    folders.flatMap(
      (folder) => report.attempt(path.relative(root, folder), () => [read(folder)]) ?? [],
    );
  const beside = path.dirname(root);
  return {
    nearby: [root, path.join(root, TRASH), beside, path.join(beside, 'mlartifacts')],
    experiments: () => each(experimentFolders(root), (folder) => readExperiment(folder, report)),
    registeredModels: () =>
      each(subfolders(path.join(root, 'models')), (folder) => ({
        ...readMeta(folder, MODEL),
        tags: readEntries(folder, 'tags'),
        aliases: readEntries(folder, 'aliases').map(({ key, value }) => ({
          alias: key,
          version: value.trim(),
        })),
        versions: each(
          subfolders(folder).filter((version) => path.basename(version).startsWith('version-')),
          readVersion,
        ),
      })),
    [Symbol.dispose]: () => undefined,
  };
}

function readExperiment(folder: string, { warn }: Report): ForeignExperiment {
  const meta = readMeta(folder, EXPERIMENT);
  const traces = subfolders(path.join(folder, 'traces')).length;
  if (traces > 0) {
    warn(`Left out ${counted(traces, 'trace')} of "${meta.name}": a project keeps no traces.`);
  }
  const lazily = <T>(folders: string[], read: (of: string, say: typeof warn) => T): Lazily<T> =>
    folders.map((each) => ({ id: path.basename(each), read: () => read(each, warn) }));
  return {
    ...meta,
    experiment_id: path.basename(folder),
    // Older releases only moved a deleted experiment.
    ...(path.basename(path.dirname(folder)) === TRASH && { lifecycle_stage: 'deleted' }),
    tags: readEntries(folder, 'tags'),
    runs: () =>
      lazily(
        subfolders(folder).filter((run) => !NOT_RUNS.includes(path.basename(run))),
        readRun,
      ),
    loggedModels: () => lazily(subfolders(path.join(folder, 'models')), readLoggedModel),
  };
}

function readVersion(folder: string): ForeignModel['versions'][number] {
  const { current_stage, storage_location, source = '', ...meta } = readMeta(folder, VERSION);
  const tags = readEntries(folder, 'tags');
  return { ...meta, source, stage: current_stage, location: storage_location, tags };
}
