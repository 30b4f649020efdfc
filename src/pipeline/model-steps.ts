import { MedallionError } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import { areLatest } from '../lakehouse/latest-versions.ts';
import { keepBaseline } from '../monitoring/baseline.ts';
import { checkDrift, currentReport } from '../monitoring/drift.ts';
import { scoreSpecOf, type ModelSpec } from '../project/project.ts';
import type { DriftReport } from '../protocol/drift.ts';
import type { ModelVersion, Promotion, Validation } from '../protocol/models.ts';
import type { ModelOutcome, PipelineResult } from '../protocol/pipeline.ts';
import { setAlias } from '../registry/aliases.ts';
import { candidateVersion } from '../registry/choose-version.ts';
import { loadVersion } from '../registry/load-version.ts';
import type { Services } from '../registry/services.ts';
import { currentVersion, trainVersion } from '../registry/train-version.ts';
import { promoteValidated, validateModel } from '../registry/validate.ts';
import { knownFindings } from '../registry/version-findings.ts';
import { isFormatOne } from '../training/stored-model.ts';
import { currentScores, scoreModel } from '../scoring/score.ts';

/**
 * Trains unless there is a `current` version, and then validates the version in Staging, which goes
 * where `promote` says.
 */
export async function advanceModel(
  services: Services,
  spec: ModelSpec,
  current: ModelVersion | undefined,
  task: Task,
): Promise<ModelOutcome> {
  const { registry } = services;
  const { version } = current ?? (await trainVersion(services, spec, task));

  // A version that was rolled back must not be promoted again by the next run.
  let validation: Validation | null = null;
  const candidate = candidateVersion(registry, spec.name, version);
  if (candidate.stage === 'Staging') {
    const challenges =
      spec.promote === 'challenger' && registry.production(spec.name) !== undefined;
    validation = await validateModel(services, spec, version, task);
    if (challenges) {
      if (validation.passed) enterChallenger(services, spec.name, version);
    } else if (spec.promote !== 'manual') {
      validation = await promoteIfDue(services, spec, { candidate, validation }, task);
    }
  }
  const production = registry.production(spec.name)?.version ?? null;
  if (validation && production === version) await keepBaseline(services, spec.name, task);
  const findings = validation?.findings ?? (await knownFindings(services, spec, candidate));
  return { name: spec.name, version, trained: !current, validation, findings, production };
}

/** Whether release 0.1.0 would have measured something else for one of the gates. */
function isJudgedAnew(
  { gates, validate }: ModelSpec,
  { learned_rows = 0, production }: Validation,
): boolean {
  const mentions = (pattern: RegExp): boolean => gates.some(({ text }) => pattern.test(text));
  return (
    mentions(/pr_auc|brier/) ||
    (validate !== undefined && mentions(/baseline_mae/)) ||
    (learned_rows > 0 && gates.length > 0) ||
    (production?.candidate !== undefined && mentions(/production\./))
  );
}

/** An upgrade alone never changes Production, even where it corrects the verdict of a gate. */
async function promoteIfDue(
  services: Services,
  spec: ModelSpec,
  { candidate, validation }: { candidate: ModelVersion; validation: Validation },
  task: Task,
): Promise<Promotion> {
  const heldBack = { ...validation, promoted: false, archived: null };
  if (!validation.passed) return heldBack;
  if (isJudgedAnew(spec, validation) && isFormatOne(await loadVersion(services, candidate, task))) {
    task.warn(
      `${spec.name} version ${candidate.version} passes its gates as this release measures them, but an ` +
        `earlier release trained it, so it stays in Staging. Use "medallion promote ${spec.name}".`,
    );
    return heldBack;
  }
  return promoteValidated(services, validation);
}

/** A version gets one turn, so a challenger that someone withdrew stays withdrawn. */
function enterChallenger({ registry, tracking }: Services, name: string, version: number): void {
  const hadItsTurn = registry
    .history(name)
    .some((it) => it.action === 'alias' && it.version === version && it.detail === 'challenger');
  if (!hadItsTurn) setAlias(tracking.database, { name, version }, 'challenger');
}

/**
 * Whether an earlier report still waits for its training: a person made it, or the run that did
 * then failed. Training on the very same rows would answer nothing.
 */
export async function isUnanswered(
  services: Services,
  spec: ModelSpec,
  { checked_at }: DriftReport,
): Promise<boolean> {
  const versions = services.registry.versions(spec.name);
  if (versions.some(({ created_at }) => created_at > checked_at)) return false;
  return (await currentVersion(services, spec)) === undefined;
}

export async function ensureScores(
  services: Services,
  spec: ModelSpec,
  force: boolean,
  task: Task,
): Promise<PipelineResult['scores'][number]> {
  const current = force ? undefined : await currentScores(services, spec);
  const scores = current ?? (await scoreModel(services, spec, {}, task));
  return { ...scores, skipped: current !== undefined };
}

/** Drift never decides how a run ends, and neither does having too few rows to measure it. */
export async function ensureDrift(
  services: Services,
  spec: ModelSpec,
  force: boolean,
  task: Task,
): Promise<PipelineResult['drift'][number] | undefined> {
  try {
    const current = force ? undefined : await currentReport(services, spec);
    const report = current ?? (await checkDrift(services, spec, {}, task));
    return { ...report, skipped: current !== undefined };
  } catch (error) {
    if (!(error instanceof MedallionError) || error.reason !== 'data') throw error;
    if (!(await awaitsNewRows(services, spec))) task.warn(error.message);
    return undefined;
  }
}

/** A version that was fitted again has learned from every labelled row that there is so far. */
async function awaitsNewRows({ registry, lakehouse }: Services, spec: ModelSpec): Promise<boolean> {
  const production = registry.production(spec.name);
  if (!spec.refit || !production || scoreSpecOf(spec).table !== spec.table) return false;
  return areLatest(lakehouse, production.inputs);
}
