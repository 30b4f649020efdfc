import { suggest } from '../core/suggest.ts';
import type { Comparator, Gate, Operator, Quantity } from '../project/gate-syntax.ts';
import type { Check } from '../protocol/models.ts';
import type { Metrics } from '../protocol/runs.ts';

export interface Contest {
  candidate: Metrics;
  /** Null when no other version is in Production, or the reason it could not be measured. */
  production: Metrics | string | null;
}

type MetricReference = Extract<Quantity, { kind: 'metric' }>;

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

export function judgeGate(gate: Gate, { candidate, production }: Contest): Check {
  const references = [gate.left, gate.right].flatMap(metricsIn);
  const needed = (of: MetricReference['of']): string[] =>
    references.filter((reference) => reference.of === of).map(({ name }) => name);

  const candidateFault = faultIn(candidate, needed('candidate'), 'This version');
  if (candidateFault) return check(gate.text, 'FAIL', candidateFault);

  const metrics = { candidate, production: {} as Metrics };
  if (needed('production').length > 0) {
    if (production === null) {
      return check(gate.text, 'NOT_APPLICABLE', 'No other version is in Production.');
    }
    if (typeof production === 'string') return check(gate.text, 'FAIL', production);
    const productionFault = faultIn(production, needed('production'), 'The Production version');
    if (productionFault) return check(gate.text, 'FAIL', productionFault);
    metrics.production = production;
  }

  const left = evaluate(gate.left, metrics);
  const right = evaluate(gate.right, metrics);
  const passed =
    !Number.isNaN(left) && !Number.isNaN(right) && COMPARE[gate.comparator](left, right);
  return check(
    gate.text,
    passed ? 'PASS' : 'FAIL',
    `${brief(left)} ${gate.comparator} ${brief(right)}`,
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
