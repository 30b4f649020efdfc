import path from 'node:path';
import type { RunPlots } from '../protocol/explanations.ts';
import { BEST_RUN_TAG } from '../protocol/training.ts';
import type { TrackingStore } from '../tracking/tracking-store.ts';
import { readStored, writeStored } from './stored-file.ts';

const FORMAT = 1;
const PLOTS_FILE = 'plots.json';

export function writeRunPlots(artifactFolder: string, plots: RunPlots): Promise<void> {
  return writeStored(path.join(artifactFolder, PLOTS_FILE), FORMAT, plots);
}

/** Each learner's best run has plots. A parent run shows those of the child that won. */
export function readRunPlots(
  tracking: TrackingStore,
  runId: string,
): Promise<RunPlots | undefined> {
  const shown = tracking.run(runId).tags[BEST_RUN_TAG] ?? runId;
  return readStored<RunPlots>(path.join(tracking.artifactFolder(shown), PLOTS_FILE), FORMAT);
}
