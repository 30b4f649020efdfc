// The engine's fixed words, and the commonest counts, in the display language.

import { t } from '@vscode/l10n';
import type { CHART_TYPES } from './charts.ts';
import type { DriftStatus } from './drift.ts';
import type { Check, Stage } from './models.ts';
import type { RunStatus } from './runs.ts';
import { plural } from './views-language.ts';

export function runStatusWord(status: RunStatus): string {
  return {
    SCHEDULED: t('SCHEDULED'),
    RUNNING: t('RUNNING'),
    FINISHED: t('FINISHED'),
    FAILED: t('FAILED'),
    KILLED: t('KILLED'),
  }[status];
}

export function stageWord(stage: Stage): string {
  return {
    None: t({ message: 'None', comment: 'stage' }),
    Staging: t('Staging'),
    Production: t('Production'),
    Archived: t('Archived'),
  }[stage];
}

export function chartTypeWord(type: (typeof CHART_TYPES)[number]): string {
  return {
    bar: t('bar'),
    line: t('line'),
    scatter: t('scatter'),
    number: t('number'),
    table: t('table'),
  }[type];
}

export function checkWord(status: Check['status']): string {
  return { PASS: t('PASS'), FAIL: t('FAIL'), NOT_APPLICABLE: t('N/A') }[status];
}

/** Also reads the verdict in a run's tag, where a script may have written anything. */
export function driftWord(verdict: string): string {
  const words: Record<DriftStatus, string> = {
    GREEN: t('GREEN'),
    YELLOW: t('YELLOW'),
    RED: t('RED'),
  };
  return new Map(Object.entries(words)).get(verdict) ?? verdict;
}

/** Joins those of the sentences that apply. */
export const sentences = (...parts: (string | false)[]): string => parts.filter(Boolean).join(' ');

export const countRows = (count: number): string => plural(count, '{0} row', '{0} rows');
export const countColumns = (count: number): string => plural(count, '{0} column', '{0} columns');
export const countFiles = (count: number): string => plural(count, '{0} file', '{0} files');
export const countRuns = (count: number): string => plural(count, '{0} run', '{0} runs');

export const describeLearned = (count: number): string =>
  plural(
    count,
    '{0} row is left out, because the version learned from it.',
    '{0} rows are left out, because the version learned from them.',
  );
