import { MedallionError } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import type { ModelSpec } from '../project/project.ts';
import { type Finding, SERIOUS_FINDINGS } from '../protocol/findings.ts';
import type { Check, ModelVersion, Validation } from '../protocol/models.ts';
import { localRuns } from '../tracking/local-runs.ts';
import { withAcceptances } from '../training/findings/acceptance.ts';
import { readFindings, writeFindings } from '../training/findings/stored-findings.ts';
import { readRunPlots } from '../training/plots.ts';
import type { StoredModel } from '../training/stored-model.ts';
import { check, judgeGate, type Measurements, metricsOfGate } from './gates.ts';
import type { Services } from './services.ts';

/** The artifacts of the run that made a version's files. A client may have named another run. */
function runFolderOf({ registry, tracking }: Services, version: ModelVersion): string | undefined {
  const { run_id, learner } = version;
  if (run_id === null || learner === null) return undefined;
  const isItsModel = registry.modelFolder(version) === registry.modelFolder({ run_id });
  return isItsModel ? tracking.artifactFolder(run_id) : undefined;
}

/** What is stored for a version, as it is shown today. */
export async function knownFindings(
  services: Services,
  spec: ModelSpec | undefined,
  version: ModelVersion,
): Promise<Finding[]> {
  const folder = runFolderOf(services, version);
  const stored = folder === undefined ? undefined : await readFindings(folder);
  return withAcceptances(stored ?? [], spec?.accept);
}

type Examination =
  | { kind: 'examined'; findings: Finding[] }
  /** `why` is a sentence or two, and ends with what to do. */
  | { kind: 'unexamined'; why: string };

/** The stored findings of a version. Where there are none, they are worked out and kept. */
export async function examineVersion(
  services: Services,
  spec: ModelSpec,
  { version, model }: { version: ModelVersion; model: StoredModel },
  { session, task }: { session: Session; task: Task },
): Promise<Examination> {
  const { lakehouse, tracking } = services;
  const folder = runFolderOf(services, version);
  if (folder === undefined || version.run_id === null) {
    const why =
      'No run of "medallion train" made this version, so it has no findings to count. Train it ' +
      'with Medallion, take this gate off, or promote it with --force.';
    return { kind: 'unexamined', why };
  }
  const stored = await readFindings(folder);
  if (stored) return { kind: 'examined', findings: stored };
  try {
    const { examineStored } = await import('../training/findings/examine-stored.ts');
    const reading = { lakehouse, tracking, session, task };
    const findings = await examineStored(reading, spec, tracking.run(version.run_id), model);
    await writeFindings(folder, findings);
    return { kind: 'examined', findings };
  } catch (error) {
    if (!(error instanceof MedallionError) || task.signal.aborted) throw error;
    const why = `This version could not be checked for findings. ${error.message} Train the model again.`;
    task.warn(why);
    return { kind: 'unexamined', why };
  }
}

/** Judges the gates, with `serious_findings` counted among those stored and those `added` now. */
export function judgeWithFindings(
  { gates, accept }: ModelSpec,
  measurements: Measurements,
  examination: Examination,
  added: Finding[],
): { checks: Check[]; findings: Finding[] } {
  const stored = examination.kind === 'examined' ? examination.findings : [];
  const findings = withAcceptances([...stored, ...added], accept);
  const serious = findings.filter(({ severity }) => severity === 'serious').length;
  const candidate = { ...measurements.candidate, [SERIOUS_FINDINGS]: serious };
  const checks = gates.map((gate) =>
    examination.kind === 'unexamined' &&
    metricsOfGate(gate).some(({ name }) => name === SERIOUS_FINDINGS)
      ? check(gate.text, 'FAIL', examination.why)
      : judgeGate(gate, { ...measurements, candidate }),
  );
  return { checks, findings };
}

/** The deciding metric with its interval. A run of release 0.1.0 has none. */
export async function testResultOf(
  services: Services,
  version: ModelVersion,
): Promise<Validation['test_result']> {
  const { run_id, metric, metrics } = version;
  if (run_id === null || metric === null || !runFolderOf(services, version)) return undefined;
  const plots = await readRunPlots(localRuns(services.tracking), run_id).catch((error: unknown) => {
    // Damaged plots are no reason to hold a version back.
    if (!(error instanceof MedallionError)) throw error;
  });
  const [value, interval] = [metrics[metric], plots?.intervals?.[metric]];
  return value === undefined || !interval ? undefined : { metric, value, interval };
}
