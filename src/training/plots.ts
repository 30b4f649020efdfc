import path from 'node:path';
import type { RunPlots } from '../protocol/explanations.ts';
import { RUN_TAGS } from '../protocol/runs.ts';
import { BEST_RUN_TAG } from '../protocol/training.ts';
import type { RunStore } from '../tracking/run-store.ts';
import { parseStored, writeStored } from './stored-file.ts';

const FORMAT = 1;
const PLOTS_FILE = 'plots.json';

export function writeRunPlots(artifactFolder: string, plots: RunPlots): Promise<void> {
  return writeStored(path.join(artifactFolder, PLOTS_FILE), FORMAT, plots);
}

/** Each learner's best run has plots. A parent run shows those of the child that won. */
export async function readRunPlots(runs: RunStore, runId: string): Promise<RunPlots | undefined> {
  const { tags } = await runs.run(runId);
  // Someone else's run may well have a file of this name.
  if (!(RUN_TAGS.model in tags)) return undefined;
  const shown = tags[BEST_RUN_TAG] ?? runId;
  const bytes = await runs.readArtifact(shown, PLOTS_FILE);
  return bytes && parseStored<RunPlots>(`${PLOTS_FILE} of run ${shown}`, bytes, FORMAT);
}
