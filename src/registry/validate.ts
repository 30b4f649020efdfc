import { MedallionError } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import type { ModelSpec } from '../project/project.ts';
import { PROJECT_FILE } from '../protocol/project.ts';
import type { Finding } from '../protocol/findings.ts';
import type { Check, GateRows, ModelVersion, Promotion, Validation } from '../protocol/models.ts';
import type { Metrics } from '../protocol/runs.ts';
import { evaluateModel } from '../training/predict.ts';
import { originRows } from '../training/splits.ts';
import { withCommas } from '../training/wording.ts';
import { candidateVersion, knownModel } from './choose-version.ts';
import { compareWithProduction } from './compare-versions.ts';
import { baselineOn, readGateRows } from './gate-rows.ts';
import { check, type ProductionMetrics } from './gates.ts';
import { loadVersion } from './load-version.ts';
import type { Services } from './services.ts';
import {
  examineVersion,
  judgeWithFindings,
  knownFindings,
  testResultOf,
} from './version-findings.ts';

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
  return promoteValidated(services, validation, reason);
}

export function promoteValidated(
  { registry }: Services,
  validation: Validation,
  reason?: string,
): Promotion {
  const { archived } = registry.promote(validation.model, validation.version, {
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
  const { lakehouse, registry } = services;
  using session = await lakehouse.session(task.signal);
  const model = await loadVersion(services, candidate, task);
  const reading = { lakehouse, registry, session, task };
  // What a user's own run logged was measured on unknown rows, and must not pass a gate.
  const isOurs = !(model.fitted.kind === 'python' && model.fitted.logged);

  const tested = model.tested ?? model;
  const testRows = await originRows(lakehouse, session, tested, 'test');
  const testMetrics = await evaluateModel(session, tested, testRows, task);
  const checks = [
    isOurs
      ? checkReproduces(candidate.metrics, testMetrics)
      : check(REPRODUCES, 'NOT_APPLICABLE', 'Medallion did not train this version.'),
  ];
  const later = spec.validate && (await readGateRows(reading, { version: candidate, model }, spec));
  if (later) checks.push(checkHasRows(later.described, later.learned));
  const judged = later
    ? { model, sql: later.sql, rows: later.described.rows }
    : {
        model: tested,
        sql: testRows,
        rows: await session.count(testRows),
        group: model.origin.split.group,
        isSample: model.origin.sample !== undefined,
      };
  const metrics = later ? await evaluateModel(session, model, later.sql, task) : testMetrics;

  const needsBaseline = spec.gates.some(({ text }) => text.includes('baseline_'));
  const baselineOf = async (rows: string): Promise<Metrics> =>
    needsBaseline ? baselineOn(reading, judged.model, rows, spec.baseline) : {};
  const measure = async (rows: string): Promise<Metrics> => ({
    ...(await evaluateModel(session, judged.model, rows, task)),
    ...(await baselineOf(rows)),
  });
  const production: ProductionMetrics = rival
    ? await compareWithProduction(services, reading, rival, { ...judged, measure })
    : { kind: 'none' };

  const logged = isOurs ? candidate.metrics : {};
  const measurements = {
    candidate: {
      ...(later ? ofTraining(logged) : logged),
      ...((later !== undefined || !isOurs) && (await baselineOf(judged.sql))),
      ...metrics,
    },
    production,
  };
  const examination = await examineVersion(services, spec, { version: candidate, model }, reading);
  const gated = judgeWithFindings(spec, measurements, examination, seenRows(later?.learned));
  return {
    checks: [...checks, ...gated.checks],
    findings: gated.findings,
    test_result: await testResultOf(services, candidate),
    metrics,
    rows: judged.rows,
    learned_rows: later?.learned ?? 0,
    production: rival ? { version: rival.version, ...figuresOf(production) } : null,
    ...(later && { judged_on: later.described }),
  };
}

function figuresOf(
  production: ProductionMetrics,
): Omit<NonNullable<Validation['production']>, 'version'> {
  if (production.kind !== 'measured') return { metrics: {}, rows: 0 };
  const { metrics, rows, candidate } = production;
  return { metrics, rows, ...(candidate && { candidate }) };
}

function checkHasRows({ rows, table, where }: GateRows, learned: number): Check {
  const found = `${rows} in ${table}${where === null ? '' : ` where ${where}`}`;
  const others = learned > 0 ? `, besides ${learned} that this version learned from` : '';
  return check(HAS_ROWS, rows > 0 ? 'PASS' : 'FAIL', `${found}${others}.`);
}

function seenRows(learned = 0): Finding[] {
  if (learned === 0) return [];
  const message =
    `This version learned from ${withCommas(learned)} of the rows that "validate" picks, so the gates ` +
    'were judged without those. To judge it on them too, keep them out of training with "where".';
  return [{ kind: 'seen_rows', severity: 'note', columns: [], message }];
}

/** Leaves out all that was measured on the test rows. */
function ofTraining(metrics: Metrics): Metrics {
  return Object.fromEntries(
    Object.entries(metrics).filter(([name]) => /^(train_|valid_|cv_|threshold$)/.test(name)),
  );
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
