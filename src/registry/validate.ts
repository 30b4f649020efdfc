import { MedallionError } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import type { Session } from '../lakehouse/duckdb.ts';
import type { ModelSpec } from '../project/project.ts';
import { PROJECT_FILE } from '../protocol/project.ts';
import type { Check, ModelVersion, Promotion, Validation } from '../protocol/models.ts';
import type { Metrics } from '../protocol/runs.ts';
import { evaluateModel } from '../training/predict.ts';
import { originRows } from '../training/splits.ts';
import { candidateVersion, knownModel } from './choose-version.ts';
import { baselineOn, readGateRows } from './gate-rows.ts';
import { check, judgeGate } from './gates.ts';
import { loadVersion } from './load-version.ts';
import type { Services } from './services.ts';
import { knownFindings } from './version-findings.ts';

const REPRODUCES = 'stored model reproduces its run';
const HAS_ROWS = 'validation rows have labels';
/** Release 0.1.0 did not log these. */
const ADDED_METRICS = ['pr_auc', 'brier'];
const RELATIVE_TOLERANCE = 1e-6;

interface Contestants {
  candidate: ModelVersion;
  /** The Production version, unless that is the candidate. */
  rival: ModelVersion | undefined;
}

type Verdict = Omit<Validation, 'model' | 'version' | 'passed'>;

export async function validateModel(
  services: Services,
  { name }: { name: string },
  version: number | undefined,
  task: Task,
): Promise<Validation> {
  const { project, registry } = services;
  const candidate = candidateVersion(registry, knownModel(services, name), version);
  const production = registry.production(name);
  const rival = production?.version === candidate.version ? undefined : production;
  task.progress({ message: `Validating ${name} version ${candidate.version}` });

  const spec = project.models.get(name);
  const verdict = spec
    ? await judge(services, spec, { candidate, rival }, task)
    : {
        ...asLogged({ candidate, rival }),
        findings: await knownFindings(services, spec, candidate),
      };
  const passed = verdict.checks.every((each) => each.passed);
  return { model: name, version: candidate.version, passed, ...verdict };
}

export async function promoteModel(
  services: Services,
  model: { name: string },
  { version, force, reason }: { version?: number; force?: boolean; reason?: string },
  task: Task,
): Promise<Promotion> {
  if (force && !reason?.trim()) {
    throw new MedallionError('usage', 'Forcing a promotion needs a reason. Add --reason "…".');
  }
  const validation = await validateModel(services, model, version, task);
  if (!validation.passed && !force) return { ...validation, promoted: false, archived: null };

  const { archived } = services.registry.promote(model.name, validation.version, {
    replacing: validation.production?.version ?? null,
    checks: validation.checks,
    reason,
  });
  return { ...validation, promoted: true, archived };
}

/** A model that the project does not declare has no rows to be measured on. */
function asLogged({ candidate, rival }: Contestants): Omit<Verdict, 'findings'> {
  const why = `${PROJECT_FILE} does not declare ${candidate.name}, so it has none.`;
  return {
    checks: [check('gates', 'NOT_APPLICABLE', why)],
    metrics: candidate.metrics,
    production: rival ? { version: rival.version, metrics: rival.metrics } : null,
    as_logged: true,
  };
}

/** Reloads a version, scores its test rows again, and judges the model's gates. */
async function judge(
  services: Services,
  spec: ModelSpec,
  { candidate, rival }: Contestants,
  task: Task,
): Promise<Verdict> {
  const { lakehouse } = services;
  using session = await lakehouse.session(task.signal);
  const model = await loadVersion(services, candidate, task);
  const reading = { lakehouse, session, model, task };
  // What a user's own run logged was measured on unknown rows, and must not pass a gate.
  const isOurs = !(model.fitted.kind === 'python' && model.fitted.logged);

  let rows = await originRows(lakehouse, session, model, 'test');
  let metrics = await evaluateModel(session, model, rows, task);
  const checks = [
    isOurs
      ? checkReproduces(candidate.metrics, metrics)
      : check(REPRODUCES, 'NOT_APPLICABLE', 'Medallion did not train this version.'),
  ];
  const later = spec.validate && (await readGateRows(reading, spec));
  if (later) {
    const { rows: count, table, where } = later.described;
    const found = `${count} in ${table}${where === null ? '' : ` where ${where}`}.`;
    checks.push(check(HAS_ROWS, count > 0 ? 'PASS' : 'FAIL', found));
    rows = later.sql;
    metrics = await evaluateModel(session, model, rows, task);
  }

  const logged = isOurs ? candidate.metrics : {};
  const needsBaseline =
    (later !== undefined || !isOurs) && spec.gates.some(({ text }) => text.includes('baseline_'));
  const contest = {
    candidate: {
      ...(later ? ofTraining(logged) : logged),
      ...(needsBaseline && (await baselineOn(reading, rows, spec.baseline))),
      ...metrics,
    },
    production: rival ? await measureRival(services, session, rival, rows, task) : null,
  };
  const rivalMetrics = (typeof contest.production === 'object' && contest.production) || {};
  return {
    checks: [...checks, ...spec.gates.map((gate) => judgeGate(gate, contest))],
    findings: await knownFindings(services, spec, candidate),
    metrics,
    production: rival ? { version: rival.version, metrics: rivalMetrics } : null,
    ...(later && { judged_on: later.described }),
  };
}

/** Leaves out all that was measured on the test rows. */
function ofTraining(metrics: Metrics): Metrics {
  return Object.fromEntries(
    Object.entries(metrics).filter(([name]) => /^(train|valid|cv)_/.test(name)),
  );
}

/** An old version may need a column that is gone. That fails only the gates that mention it. */
async function measureRival(
  services: Services,
  session: Session,
  rival: ModelVersion,
  rows: string,
  task: Task,
): Promise<Metrics | string> {
  try {
    return await evaluateModel(session, await loadVersion(services, rival, task), rows, task);
  } catch (error) {
    if (!(error instanceof MedallionError) || error.reason === 'cancelled') throw error;
    return `Version ${rival.version} could not be measured on these rows. ${error.message}`;
  }
}

function checkReproduces(logged: Metrics, measured: Metrics): Check {
  const compared = Object.entries(measured).filter(
    ([name]) => name in logged || !ADDED_METRICS.includes(name),
  );
  for (const [name, value] of compared) {
    const expected = logged[name];
    const agrees =
      expected !== undefined &&
      (Object.is(expected, value) ||
        Math.abs(expected - value) <= RELATIVE_TOLERANCE * Math.max(1, Math.abs(expected)));
    if (!agrees) {
      return check(REPRODUCES, 'FAIL', `${name} is ${value} now, but the run logged ${expected}.`);
    }
  }
  return check(REPRODUCES, 'PASS', `${compared.length} test metrics match.`);
}
