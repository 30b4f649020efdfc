import type { DriftBin, PeriodDrift, PsiLimits } from '../../protocol/drift.ts';
import { describePeriod } from '../../protocol/views-drift.ts';
import { formatNumber, formatShare } from '../../protocol/views-format.ts';
import { markup, type Content, type Markup } from './markup.ts';

const [LEFT, TOP, FLOOR, HEIGHT] = [64, 24, 170, 246];
const LABEL_SPACING = 20;
const LONGEST_LABEL = 18;

const rounded = (value: number): number => Math.round(value * 10) / 10;

/** A step of 1, 2 or 5 times a power of ten, that reaches `highest` in at most five. */
function gridStep(highest: number): number {
  const power = 10 ** Math.floor(Math.log10(highest / 5));
  return [1, 2, 5].map((times) => times * power).find((step) => 5 * step >= highest) ?? 10 * power;
}

function shortened(label: string): string {
  const characters = Array.from(label);
  if (characters.length <= LONGEST_LABEL) return label;
  return `${characters.slice(0, LONGEST_LABEL - 1).join('')}…`;
}

/** The axes of a bar chart with a slot for each label, and the means to draw on them. */
function barChart(width: number, labels: string[], highest: number, format: typeof formatShare) {
  const step = gridStep(highest);
  const steps = Math.ceil(highest / step);
  const slot = (width - LEFT) / labels.length;
  const x = (index: number): number => LEFT + (index + 0.5) * slot;
  const y = (value: number): number => rounded(FLOOR - ((FLOOR - TOP) * value) / (steps * step));

  const line = (value: number, style = ''): Markup =>
    markup`<line class="${style}" x1="${LEFT}" x2="${width}" y1="${y(value)}" y2="${y(value)}"/>`;
  const grid = Array.from({ length: steps + 1 }, (_, at) => at * step).map((value) => [
    line(value),
    markup`<text x="${LEFT - 6}" y="${y(value) + 4}" text-anchor="end">${format(value)}</text>`,
  ]);
  const names = labels.map(
    (label, index) =>
      index % Math.ceil(LABEL_SPACING / slot) === 0 &&
      markup`<text transform="translate(${rounded(x(index))} ${FLOOR + 12}) rotate(-35)" text-anchor="end">${shortened(label)}</text>`,
  );
  return {
    line,
    bar: (
      index: number,
      value: number,
      look: { style: string; share: number; tip: string },
    ): Markup => {
      const across = Math.min(slot, 80) * look.share;
      return markup`<rect class="${look.style}" x="${rounded(x(index) - across / 2)}" y="${y(value)}" width="${rounded(across)}" height="${rounded(FLOOR - y(value))}"><title>${look.tip}</title></rect>`;
    },
    draw: (title: string, ...marks: Content[]): Markup =>
      markup`<svg viewBox="0 0 ${width} ${HEIGHT}" role="img" aria-label="${title}">${grid}${names}${marks}</svg>`,
  };
}

/** The share of rows in each bin now, drawn over its share `before`, such as "in training". */
export function distributionChart(name: string, bins: DriftBin[], before: string): Markup {
  const legend = markup`<rect class="now" x="64" y="2" width="10" height="10"/><text x="78" y="11">now</text><rect class="before" x="116" y="2" width="10" height="10"/><text x="130" y="11">${before}</text>`;
  const highest = Math.max(...bins.flatMap(({ expected, actual }) => [expected, actual]));
  const labels = bins.map(({ label }) => label);
  const { bar, draw } = barChart(500, labels, highest, formatShare);
  const bars = bins.map(({ label, expected, actual }, index) => {
    const tip = `${label}: ${formatShare(expected)} ${before}, ${formatShare(actual)} now`;
    return [
      bar(index, expected, { style: 'before', share: 0.9, tip }),
      bar(index, actual, { style: 'now', share: 0.45, tip }),
    ];
  });
  return draw(`The values of ${name}, ${before} and now`, legend, bars);
}

/** The PSI of each period's scores, in the colour of its verdict. */
export function trendChart(periods: PeriodDrift[], limits: PsiLimits): Markup {
  const highest = Math.max(limits.red, ...periods.map(({ score }) => score?.psi ?? 0));
  const labels = periods.map(({ period }) => period);
  const { bar, line, draw } = barChart(1080, labels, highest, formatNumber);
  const bars = periods.map((period, index) => {
    const { score, status } = period;
    const tip = `${period.period}: ${describePeriod(period)}`;
    return score && status && bar(index, score.psi, { style: status, share: 0.7, tip });
  });
  const thresholds = [line(limits.yellow, 'limit YELLOW'), line(limits.red, 'limit RED')];
  return draw('The PSI of the scores, by period', bars, thresholds);
}
