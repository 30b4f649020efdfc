/** Columns that give a numeric target away, alone or in a formula. */
import { findFormula, type Formula } from '../../learn/formula.ts';
import {
  correlation,
  explainedShare,
  fillerLevel,
  isCoded,
  rankColumn,
  ranksOf,
  type Region,
} from '../../learn/leakage.ts';
import { evenlySpaced, pick } from '../../learn/row-batches.ts';
import type { Finding } from '../../protocol/findings.ts';
import { type Evidence, type Scored, scoreOf } from './evidence.ts';
import {
  describeRegion,
  type Input,
  leak,
  type LeakSample,
  seriousColumns,
} from './leak-sample.ts';
import { brief, excludeAdvice, listed, names, percent, quoted, score } from './phrases.ts';

const MIN_ROWS = 50;
/** The share of the target's variance that may be left before one column is doubted. */
const ALONE = { serious: 0.01, note: 0.05 };
/** The same for several columns, which honestly explain more. */
const TOGETHER = 0.001;
/** What is left of an exact copy or formula, after rounding. */
const EXACT = 1e-6;
/** Where the past explains nearly all of a series, a leak must do this many times better. */
const BEYOND_HISTORY = 4;
const FEW_COLUMNS = 8;
const FORMULA_ROWS = 4000;
const MIN_BAND_ROWS = 20;
/** `lag_7`, `sales_last_week` or `mean_28`, but not `last_invoice`, which may follow the outcome. */
const HISTORY_NAME =
  /(^|[^a-z])(lag|lagged|prev|previous|prior|anterior|precedente|rolling|moving|yesterday|last_?(day|week|month|quarter|year)|(avg|mean|ma|ema)_?\d+d?)([^a-z]|$)/i;

interface Explaining {
  input: Input;
  /** The share of the variance in the target's order that it leaves unexplained. */
  left: number;
}

/** Whatever its name, a lag takes its values from the targets of other rows. */
function isLag({ dataset }: Evidence, { values, distinct }: Input, targets: Float64Array): boolean {
  const equal = values.filter((value, row) => value === targets[row]).length;
  // With few values, any column would share them with the target.
  if (distinct.length < values.length / 5 || equal > values.length / 2) return false;
  const unmatched = new Set(Array.from(evenlySpaced(distinct.length, 200), (at) => distinct[at]));
  const asked = unmatched.size;
  for (const target of dataset.targets) unmatched.delete(target);
  return unmatched.size <= asked / 10;
}

/** Whether a column holds the target's own past, such as the sales of a week before. */
function isHistory(
  evidence: Evidence,
  { input, left }: Explaining,
  targets: Float64Array,
): boolean {
  // A copy of the target is no history, whatever it is called.
  if (leftByLine(input.values, targets) <= EXACT ** 2) return false;
  return (
    input.name.toLowerCase() === evidence.settings.baseline?.toLowerCase() ||
    HISTORY_NAME.test(input.name) ||
    (left <= ALONE.note && isLag(evidence, input, targets))
  );
}

/** The share of the target's variance that a straight line leaves. */
function leftByLine(values: Float64Array, targets: Float64Array): number {
  return 1 - (correlation(values, targets) ** 2 || 0);
}

/** How much several columns may leave, given the share that the target's own past leaves. */
const allowedBeyond = (leftByPast: number): number => Math.max(TOGETHER * leftByPast, EXACT ** 2);

/** The range of the target for each value of a column, but for the wildest row in 200 at each end. */
function bandsOf(cells: Uint32Array, targets: Float64Array) {
  return [...Map.groupBy(targets, (_, row) => cells[row]!)]
    .filter(([, values]) => values.length >= MIN_BAND_ROWS)
    .map(([cell, values]) => {
      const sorted = Float64Array.from(values).sort();
      const wild = Math.floor(sorted.length / 200);
      return { cell, rows: sorted.length, low: sorted[wild]!, high: sorted.at(-1 - wild)! };
    })
    .sort((a, b) => a.low - b.low);
}

const rangeText = ({ low, high }: { low: number; high: number }): string =>
  low === high ? brief(low) : `from ${brief(low)} to ${brief(high)}`;

/** A column that is missing or zero just when the target is low, or high: `claims` beside `cost`. */
function splitByMarker(input: Input, targets: Float64Array): string | undefined {
  const { distinct, levels } = input;
  const filler = distinct.length > 2 && !input.categorical ? fillerLevel(input) : undefined;
  const markers = new Map<number, Region>([[distinct.length, { kind: 'missing' }]]);
  if (filler !== undefined) markers.set(filler, { kind: 'equal', value: distinct[filler]! });
  for (const [marked, region] of markers) {
    const [lower, upper] = bandsOf(
      levels.map((level) => Number(level === marked)),
      targets,
    );
    if (!lower || !upper || lower.high >= upper.low) continue;
    const [inside, outside] = lower.cell === 1 ? [lower, upper] : [upper, lower];
    return (
      `Where it is ${describeRegion(input, region)} the target is ${rangeText(inside)}, and ` +
      `elsewhere it is ${rangeText(outside)}.`
    );
  }
  return undefined;
}

/** A column that was made by cutting the target into ranges, such as `price_band`. */
function splitIntoBands(input: Input, targets: Float64Array): string | undefined {
  if (!isCoded(input)) return undefined;
  const bands = bandsOf(input.levels, targets);
  const covered = bands.reduce((sum, { rows }) => sum + rows, 0);
  // Kinds of thing that differ by nature leave room between them, and a shut shop sells just 0.
  const isCut = bands.slice(1).every((upper, at) => {
    const lower = bands[at]!;
    const room = upper.low - lower.high;
    return room > 0 && room < 0.1 * Math.min(lower.high - lower.low, upper.high - upper.low);
  });
  if (bands.length < 2 || covered < 0.9 * targets.length || !isCut) return undefined;
  return `Each of its ${bands.length} values has a range of the target to itself, such as ${rangeText(bands[0]!)}.`;
}

function describeFormula({ terms }: Formula, inputs: Input[], kind: 'sum' | 'product'): string {
  const parts = terms.map(({ column, weight }) => {
    const name = quoted(inputs[column]!.name);
    const size = Number(Math.abs(weight).toPrecision(3));
    if (kind === 'product')
      return `${weight < 0 ? '/' : '×'} ${name}${size === 1 ? '' : `^${size}`}`;
    return `${weight < 0 ? '−' : '+'} ${size === 1 ? '' : `${size} × `}${name}`;
  });
  const isAdded = (part: string): boolean => /^[+×]/.test(part);
  const text = [...parts.filter(isAdded), ...parts.filter((part) => !isAdded(part))].join(' ');
  return isAdded(text) ? text.slice(2) : `${kind === 'sum' ? 0 : 1} ${text}`;
}

/** A sum of columns or, as a sum of their logarithms, a product. */
function findArithmetic(inputs: Input[], past: Input[], targets: Float64Array): Finding[] {
  const some = evenlySpaced(targets.length, FORMULA_ROWS);
  const attempts = [
    { kind: 'sum', rows: some, scale: (value: number) => value },
    {
      kind: 'product',
      rows: some.filter((row) => targets[row]! > 0),
      scale: (value: number) => (value > 0 ? Math.log(value) : NaN),
    },
  ] as const;
  for (const { kind, rows, scale } of attempts) {
    if (rows.length < Math.max(MIN_ROWS, some.length / 2)) continue;
    const target = pick(targets, rows).map(scale);
    // A part that is missing adds nothing to a total.
    const partOf = ({ values }: Input) => pick(values, rows).map((value) => scale(value) || 0);
    const leftByPast = findFormula(past.map(partOf), target, 1)?.unexplained ?? 1;
    const formula = findFormula(inputs.map(partOf), target, allowedBeyond(leftByPast));
    if (!formula || (formula.terms.length > FEW_COLUMNS && formula.unexplained > EXACT)) continue;
    const columns = formula.terms.map(({ column }) => inputs[column]!.name);
    const message =
      `The target can be worked out from ${names(columns)}, which is likely leakage. ` +
      `${describeFormula(formula, inputs, kind)} explains ${percent(1 - formula.unexplained)} of its ` +
      `variance. ${excludeAdvice(columns)}`;
    return [leak(columns, message)];
  }
  return [];
}

/** The winner itself is all but exact, by some relation that is neither a sum nor a product. */
function findPerfectFit({ importance }: Evidence, test: Scored, allowed: number): Finding[] {
  const r2 = scoreOf(test);
  const leading = importance.slice(0, FEW_COLUMNS).filter(([, share]) => share >= 0.01);
  const share = leading.reduce((sum, [, each]) => sum + each, 0);
  if (!(1 - r2 <= allowed) || share < 0.95) return [];
  const columns = leading.map(([name]) => name);
  const shares = leading.map(
    ([name, each]) => `${quoted(name)} (${percent(each)} of the importance)`,
  );
  const message =
    `R² is ${score(r2)} on the test rows and rests on ${listed(shares)}, which is likely leakage. ` +
    excludeAdvice(columns);
  return [leak(columns, message)];
}

/** Without `test`, the winner's result is not used. */
export function findNumberLeakage(
  evidence: Evidence,
  { inputs, targets, folds }: LeakSample,
  test: Scored | undefined,
): Finding[] {
  if (targets.length < MIN_ROWS) return [];
  const ranks = ranksOf(rankColumn(targets));
  const columns = inputs.map((input) => ({ input, left: 1 - explainedShare(input, ranks, folds) }));
  const past = columns.filter((column) => isHistory(evidence, column, targets));
  const leftByPast = Math.min(1, ...past.map(({ left }) => left));

  const findings = columns.flatMap((column): Finding[] => {
    const { input, left } = column;
    if (past.includes(column)) return [];
    const isClose = (limit: number): boolean =>
      left <= Math.min(limit, leftByPast / BEYOND_HISTORY);
    const explains = `It explains ${percent(1 - left)} of the variance in the target's order.`;
    const seen = isClose(ALONE.serious)
      ? explains
      : (splitByMarker(input, targets) ?? splitIntoBands(input, targets));
    const name = quoted(input.name);
    if (seen) {
      const message = `${name} gives the target away by itself, which is likely leakage. ${seen} ${excludeAdvice([input.name])}`;
      return [leak([input.name], message)];
    }
    if (!isClose(ALONE.note)) return [];
    const message = `${name} nearly gives the target away, which may be leakage. ${explains} ${excludeAdvice([input.name])}`;
    return [leak([input.name], message, 'note')];
  });

  const known = seriousColumns(findings);
  const amounts = inputs.filter(
    ({ name, encoding }) => encoding.part !== 'category' && !known.includes(name),
  );
  const history = past.map(({ input }) => input);
  const together = findArithmetic(amounts, history, targets);
  if (together.length === 0 && known.length === 0 && test) {
    const left = Math.min(1, ...history.map(({ values }) => leftByLine(values, targets)));
    together.push(...findPerfectFit(evidence, test, allowedBeyond(left)));
  }
  const isRepeated = ({ columns: [name] }: Finding): boolean =>
    together.some(({ columns }) => columns.includes(name!));
  return [...findings.filter((finding) => !isRepeated(finding)), ...together];
}
