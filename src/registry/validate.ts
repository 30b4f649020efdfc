import { MedallionError } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import type { ModelSpec } from '../project/project.ts';
import type { Check, ModelVersion, Promotion, Validation } from '../protocol/models.ts';
import type { Metrics } from '../protocol/runs.ts';
import { evaluateModel } from '../training/predict.ts';
import { originRows } from '../training/splits.ts';
import { loadModel } from '../training/stored-model.ts';
import { candidateVersion } from './choose-version.ts';
import { check, judgeGate } from './gates.ts';
import type { Registry } from './registry.ts';
import type { Services } from './services.ts';

const REPRODUCES = 'stored model reproduces its run';
const RELATIVE_TOLERANCE = 1e-6;

/** Reloads a version, scores its test rows again, and judges the model's gates on the result. */
export async function validateModel(
  { lakehouse, registry }: Services,
  spec: ModelSpec,
  version: number | undefined,
  task: Task,
): Promise<Validation> {
  const candidate = candidateVersion(registry, spec.name, version);
  task.progress({ message: `Validating ${spec.name} version ${candidate.version}` });

  using session = await lakehouse.session(task.signal);
  const model = await loadModel(registry.modelFolder(candidate));
  const testRows = await originRows(lakehouse, session, model, 'test');
  const metrics = await evaluateModel(session, model, testRows, task);

  const production = registry.production(spec.name);
  const rival = production?.version === candidate.version ? undefined : production;
  const rivalMetrics = rival ? await measureRival(registry, session, rival, testRows, task) : null;
  const contest = { candidate: { ...candidate.metrics, ...metrics }, production: rivalMetrics };
  const checks = [
    checkReproduces(candidate.metrics, metrics),
    ...spec.gates.map((gate) => judgeGate(gate, contest)),
  ];
  return {
    model: spec.name,
    version: candidate.version,
    passed: checks.every(({ passed }) => passed),
    checks,
    metrics,
    production: rival
      ? {
          version: rival.version,
          metrics: (typeof rivalMetrics === 'object' && rivalMetrics) || {},
        }
      : null,
  };
}

export async function promoteModel(
  services: Services,
  spec: ModelSpec,
  { version, force, reason }: { version?: number; force?: boolean; reason?: string },
  task: Task,
): Promise<Promotion> {
  if (force && !reason?.trim()) {
    throw new MedallionError('usage', 'Forcing a promotion needs a reason. Add --reason "…".');
  }
  const validation = await validateModel(services, spec, version, task);
  if (!validation.passed && !force) return { ...validation, promoted: false, archived: null };

  const { archived } = services.registry.promote(spec.name, validation.version, {
    replacing: validation.production?.version ?? null,
    checks: validation.checks,
    reason,
  });
  return { ...validation, promoted: true, archived };
}

/** An old version may need a column that is gone. That fails only the gates that mention it. */
async function measureRival(
  registry: Registry,
  session: Session,
  rival: ModelVersion,
  rows: string,
  task: Task,
): Promise<Metrics | string> {
  try {
    return await evaluateModel(session, await loadModel(registry.modelFolder(rival)), rows, task);
  } catch (error) {
    if (!(error instanceof MedallionError)) throw error;
    return `Version ${rival.version} could not be measured on these rows. ${error.message}`;
  }
}

function checkReproduces(logged: Metrics, measured: Metrics): Check {
  for (const [name, value] of Object.entries(measured)) {
    const expected = logged[name];
    const agrees =
      expected !== undefined &&
      (Object.is(expected, value) ||
        Math.abs(expected - value) <= RELATIVE_TOLERANCE * Math.max(1, Math.abs(expected)));
    if (!agrees) {
      return check(REPRODUCES, 'FAIL', `${name} is ${value} now, but the run logged ${expected}.`);
    }
  }
  return check(REPRODUCES, 'PASS', `${Object.keys(measured).length} test metrics match.`);
}
