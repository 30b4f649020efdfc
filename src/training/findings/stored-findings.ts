/** Findings are stored as they were found. What `medallion.yaml` accepts is applied on reading. */
import path from 'node:path';
import type { Finding } from '../../protocol/findings.ts';
import { RUN_TAGS } from '../../protocol/runs.ts';
import { BEST_RUN_TAG } from '../../protocol/training.ts';
import type { RunStore } from '../../tracking/run-store.ts';
import { parseStored, readStored, writeStored } from '../stored-file.ts';

const FORMAT = 1;
const FINDINGS_FILE = 'findings.json';
const IF_DAMAGED = 'Delete it, and the next validation works the findings out again.';

interface Stored {
  findings: Finding[];
}

export function writeFindings(artifactFolder: string, findings: Finding[]): Promise<void> {
  return writeStored(path.join(artifactFolder, FINDINGS_FILE), FORMAT, { findings });
}

export async function readFindings(artifactFolder: string): Promise<Finding[] | undefined> {
  const file = path.join(artifactFolder, FINDINGS_FILE);
  return (await readStored<Stored>(file, FORMAT, IF_DAMAGED))?.findings;
}

/** The run that won a training has its findings, and the parent run shows them too. */
export async function readRunFindings(
  runs: RunStore,
  runId: string,
): Promise<{ model: string; findings: Finding[] } | undefined> {
  const { tags } = await runs.run(runId);
  const model = tags[RUN_TAGS.model];
  // Someone else's run may well have a file of this name.
  if (model === undefined) return undefined;
  const winner = tags[BEST_RUN_TAG] ?? runId;
  const bytes = await runs.readArtifact(winner, FINDINGS_FILE);
  const name = `${FINDINGS_FILE} of run ${winner}`;
  return bytes && { model, ...parseStored<Stored>(name, bytes, FORMAT, IF_DAMAGED) };
}
