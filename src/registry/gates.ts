import { suggest } from '../core/suggest.ts';
import type { Comparator, Gate, Operator, Quantity } from '../project/gate-syntax.ts';
import type { Check } from '../protocol/models.ts';
import type { Metrics } from '../protocol/runs.ts';

/** What is known of the Production version, for the gates that mention it. */
export type ProductionMetrics =
  | { kind: 'none' }
  | { kind: 'unmeasured'; reason: string }
  /** `candidate` is set where only some of the candidate's rows were fair to both, as on those. */
  | { kind: 'measured'; metrics: Metrics; rows?: number; candidate?: Metrics };

export interface Measurements {
  candidate: Metrics;
  production: ProductionMetrics;
}

export type MetricReference = Extract<Quantity, { kind: 'metric' }>;

const COMPARE: Record<Comparator, (left: number, right: number) => boolean> = {
  '>=': (left, right) => left >= right,
  '<=': (left, right) => left <= right,
  '>': (left, right) => left > right,
  '<': (left, right) => left < right,
  '==': (left, right) => left === right,
  '!=': (left, right) => left !== right,
};

const COMBINE: Record<Operator, (left: number, right: number) => number> = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  '/': (left, right) => left / right,
};

export function check(name: string, status: Check['status'], detail: string): Check {
  return { name, status, passed: status !== 'FAIL', detail };
}

export function judgeGate(gate: Gate, { candidate, production }: Measurements): Check {
  const references = metricsOfGate(gate);
  const needed = (of: MetricReference['of']): string[] =>
    references.filter((reference) => reference.of === of).map(({ name }) => name);

  const candidateFault = faultIn(candidate, needed('candidate'), 'This version');
  if (candidateFault) return check(gate.text, 'FAIL', candidateFault);

  const metrics = { candidate, production: {} as Metrics };
  let where = '';
  if (needed('production').length > 0) {
    if (production.kind === 'none') {
      return check(gate.text, 'NOT_APPLICABLE', 'No other version is in Production.');
    }
    if (production.kind === 'unmeasured') return check(gate.text, 'FAIL', production.reason);
    const productionFault = faultIn(
      production.metrics,
      needed('production'),
      'The Production version',
    );
    if (productionFault) return check(gate.text, 'FAIL', productionFault);
    metrics.production = production.metrics;
    metrics.candidate = { ...candidate, ...production.candidate };
    if (production.candidate) where = `, on the ${production.rows} rows that neither learned from`;
  }

  const left = evaluate(gate.left, metrics);
  const right = evaluate(gate.right, metrics);
  const passed =
    !Number.isNaN(left) && !Number.isNaN(right) && COMPARE[gate.comparator](left, right);
  return check(
    gate.text,
    passed ? 'PASS' : 'FAIL',
    `${brief(left)} ${gate.comparator} ${brief(right)}${where}`,
  );
}

const brief = (value: number): number => Number(value.toPrecision(6));

function faultIn(metrics: Metrics, names: string[], owner: string): string | undefined {
  for (const name of names) {
    if (!Object.hasOwn(metrics, name)) {
      return `${owner} has no metric "${name}". ${suggest(name, Object.keys(metrics))}`;
    }
    if (Number.isNaN(metrics[name])) return `${owner} has no value for ${name}: it is NaN.`;
  }
  return undefined;
}

export function metricsOfGate({ left, right }: Gate): MetricReference[] {
  return [left, right].flatMap(metricsIn);
}

function metricsIn(quantity: Quantity): MetricReference[] {
  if (quantity.kind === 'arithmetic') return [quantity.left, quantity.right].flatMap(metricsIn);
  return quantity.kind === 'metric' ? [quantity] : [];
}

function evaluate(quantity: Quantity, metrics: Record<MetricReference['of'], Metrics>): number {
  switch (quantity.kind) {
    case 'number':
      return quantity.value;
    case 'metric':
      return metrics[quantity.of][quantity.name] ?? NaN;
    case 'arithmetic':
      return COMBINE[quantity.operator](
        evaluate(quantity.left, metrics),
        evaluate(quantity.right, metrics),
      );
  }
}
