import type { Objective } from './data.ts';
import { edgesBelow, groupRows, quantileEdges } from './groups.ts';
import { mean } from './metrics/regression.ts';
import { evenlySpaced, pick } from './row-batches.ts';

interface Evidence {
  values: Float64Array;
  categorical: boolean;
  targets: Float64Array;
}

const GROUPS = 32;
const EDGE_SAMPLE = 2000;
const LEAST_ROWS = 50;
/** An honest feature seldom explains this share of a target's variance alone. */
const TOO_MUCH_EXPLAINED = 0.95;
/** Groups this large and this pure are no accident. Together they must hold this share of a class. */
const CERTAIN = { rows: 15, purity: 0.99, coverage: 0.2 };

/** A common value, such as 0 for "nothing recovered", gets a group to itself. */
function groupsOf({ values, categorical }: Evidence): number[][] {
  const some = pick(values, evenlySpaced(values.length, EDGE_SAMPLE));
  const edges = categorical ? [] : quantileEdges(some, GROUPS);
  const groups = groupRows(values, (value) => {
    if (Number.isNaN(value)) return -1;
    if (categorical) return value;
    const below = edgesBelow(edges, value);
    return 2 * below + Number(edges[below] === value);
  });
  return [...groups.values()];
}

/** R² for predicting each group's mean, less what so many groups would explain by chance. */
function adjusted(within: number, total: number, rows: number, groups: number): number {
  return 2 * groups > rows ? 0 : 1 - within / (rows - groups) / (total / (rows - 1));
}

function spreadOf(rows: number[], targets: Float64Array): number {
  const average = rows.reduce((sum, row) => sum + targets[row]!, 0) / rows.length;
  return rows.reduce((sum, row) => sum + (targets[row]! - average) ** 2, 0);
}

/** Groups blur a long tail, so a copy of such a target is caught only by a straight line. */
function squaredCorrelation({ values, targets }: Evidence): number {
  const [meanX, meanY] = [mean(values), mean(targets)];
  const sums = { xx: 0, xy: 0, yy: 0 };
  values.forEach((value, row) => {
    const [x, y] = [value - meanX, targets[row]! - meanY];
    sums.xx += x * x;
    sums.xy += x * y;
    sums.yy += y * y;
  });
  return sums.xy ** 2 / (sums.xx * sums.yy);
}

function givesNumberAway(evidence: Evidence, groups: number[][]): boolean {
  const { targets, categorical } = evidence;
  const within = groups.reduce((sum, rows) => sum + spreadOf(rows, targets), 0);
  const total = spreadOf(groups.flat(), targets);
  if (adjusted(within, total, targets.length, groups.length) >= TOO_MUCH_EXPLAINED) return true;
  return !categorical && squaredCorrelation(evidence) >= TOO_MUCH_EXPLAINED;
}

function givesClassAway({ targets }: Evidence, groups: number[][], classes: number): boolean {
  const countClasses = (rows: number[]): number[] => {
    const counts = new Array<number>(classes).fill(0);
    for (const row of rows) counts[targets[row]!]!++;
    return counts;
  };
  const impurity = (counts: number[], rows: number): number =>
    rows - counts.reduce((sum, count) => sum + count * count, 0) / rows;

  const totals = new Array<number>(classes).fill(0);
  const certain = new Array<number>(classes).fill(0);
  let within = 0;
  for (const rows of groups) {
    const counts = countClasses(rows);
    within += impurity(counts, rows.length);
    counts.forEach((count, label) => {
      totals[label]! += count;
      if (count >= Math.max(CERTAIN.rows, CERTAIN.purity * rows.length)) certain[label]! += count;
    });
  }
  const total = impurity(totals, targets.length);
  if (adjusted(within, total, targets.length, groups.length) >= TOO_MUCH_EXPLAINED) return true;
  // Good features are often sure of a common class, but seldom of a rare one.
  const isRare = (count: number): boolean => count > 0 && count < (0.7 * targets.length) / classes;
  return totals.some((count, k) => isRare(count) && certain[k]! >= CERTAIN.coverage * count);
}

/** Whether one feature alone predicts the target too well to be believed. */
export function givesTargetAway(evidence: Evidence, objective: Objective): boolean {
  if (evidence.values.length < LEAST_ROWS) return false;
  const groups = groupsOf(evidence);
  if (objective.kind === 'regression') return givesNumberAway(evidence, groups);
  return givesClassAway(evidence, groups, objective.kind === 'binary' ? 2 : objective.classes);
}
