// How the run's page, Promote and notifications all word findings. Their messages stay English.

import { t } from '@vscode/l10n';
import type { Finding, FindingKind } from './findings.ts';
import { plural } from './views-language.ts';

export const isSerious = ({ severity }: Finding): boolean => severity === 'serious';

export function seriousFirst(findings: Finding[]): Finding[] {
  return findings.toSorted((a, b) => Number(isSerious(b)) - Number(isSerious(a)));
}

export function findingTitle({ kind }: Finding): string {
  const titles: Record<FindingKind, string> = {
    leakage: t('Leakage'),
    group_leakage: t('Group leakage'),
    seen_rows: t('Rows seen in training'),
    duplicate_rows: t('Duplicate rows'),
    no_better_than_baseline: t('No better than the baseline'),
    too_few_test_rows: t('Too few test rows'),
    uncalibrated: t('Probabilities are off'),
  };
  // A later release may have stored a kind that this one does not know.
  return Object.hasOwn(titles, kind) ? titles[kind] : kind;
}

export function severityWord(finding: Finding): string {
  if (isSerious(finding)) return t({ message: 'Serious', comment: 'a finding' });
  return finding.accepted === undefined
    ? t({ message: 'Note', comment: 'a finding' })
    : t({ message: 'Accepted', comment: 'a finding' });
}

export const countSerious = (count: number): string =>
  plural(count, '{0} serious finding', '{0} serious findings');

/** "Leakage (recoveries, total_pymnt)". */
export function nameFinding(finding: Finding): string {
  const { columns } = finding;
  return findingTitle(finding) + (columns.length > 0 ? ` (${columns.join(', ')})` : '');
}

/** A sentence to follow one about a version. False where no finding is serious. */
export function warnOfFindings(findings: Finding[]): string | false {
  const serious = findings.filter(isSerious);
  return (
    serious.length > 0 &&
    plural(
      serious.length,
      'It has {0} serious finding: {1}.',
      'It has {0} serious findings: {1}.',
      serious.map(nameFinding).join('; '),
    )
  );
}
