// How the drift view and the saved page both word a report.

import type { ColumnFigures, DriftReport, PeriodDrift, StatisticalTest } from './drift.ts';
import { counted, formatNumber, formatShare } from './views-format.ts';

/** The index is judged against 0.1 and up, so further digits would be noise. */
export function formatPsi(psi: number): string {
  return psi.toFixed(3);
}

export function describeTest({ name, statistic, p_value }: StatisticalTest): string {
  const chance = p_value < 0.001 ? 'p < 0.001' : `p = ${p_value.toFixed(3)}`;
  return `${name === 'ks' ? 'KS' : 'chi-square'} ${formatNumber(statistic)} (${chance})`;
}

/** Empty where nothing was ever missing. */
export function describeMissing({ expected, actual }: ColumnFigures['missing']): string {
  return expected + actual > 0 ? `${formatShare(expected)} → ${formatShare(actual)}` : '';
}

export function columnFacts({ psi, test, missing }: ColumnFigures): string[] {
  const change = describeMissing(missing);
  return [
    `PSI ${formatPsi(psi)}`,
    ...(test ? [describeTest(test)] : []),
    ...(change ? [`missing ${change}`] : []),
  ];
}

export function reportFacts({ version, rows, table, where, training_rows }: DriftReport): string[] {
  return [
    `Version ${version}`,
    `${counted(rows, 'row')} of ${table}${where ? ` where ${where}` : ''}`,
    `against ${counted(training_rows, 'training row')}`,
  ];
}

export function describePeriod({ rows, status, score }: PeriodDrift): string {
  const verdict = status && score ? `${status}, PSI ${formatPsi(score.psi)}` : 'Too few to judge';
  return `${verdict} (${counted(rows, 'row')})`;
}
