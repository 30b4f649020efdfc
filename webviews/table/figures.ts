import type { ColumnProfile } from '../../src/protocol/profile.ts';
import { formatNumber, formatShare } from '../../src/protocol/views-format.ts';
import { currentLanguage } from '../../src/protocol/views-language.ts';

/** One row in a million must not read as none, nor all but one as all. */
export function shareOf(count: number, rows: number): string {
  const share = rows === 0 ? 0 : count / rows;
  if (share > 0 && share < 0.001) return `<${formatShare(0.001)}`;
  return share > 0.999 && share < 1 ? `>${formatShare(0.999)}` : formatShare(share);
}

/** A mean, a quantile or the edge of a bin, in the column's own terms. */
export function formatMeasure({ kind, type }: ColumnProfile, value: number | null): string {
  const date = new Date(value ?? NaN);
  if (kind !== 'time' || Number.isNaN(date.getTime())) return formatNumber(value);
  const written = date.toISOString().replace('T', ' ');
  return written.slice(0, type === 'DATE' ? -14 : -5);
}

/** Where each bin starts, with as many digits as it takes to tell the bins apart. */
export function binLabels(column: ColumnProfile): string[] {
  const lows = column.histogram.map(({ low }) => low);
  let labels = lows.map((low) => formatMeasure(column, low));
  for (let digits = 5; column.kind === 'number' && digits <= 17; digits++) {
    if (new Set(labels).size === labels.length) break;
    labels = lows.map((low) =>
      low.toLocaleString(currentLanguage().tag, { maximumSignificantDigits: digits }),
    );
  }
  return labels;
}

export function estimateMark(
  column: ColumnProfile,
  figure: ColumnProfile['approximate'][number],
): string {
  return column.approximate.includes(figure) ? '≈ ' : '';
}
