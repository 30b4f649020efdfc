import { t } from '@vscode/l10n';
import type { ColumnFigures, ColumnFlag } from '../../src/protocol/drift.ts';
import { formatShare } from '../../src/protocol/views-format.ts';

/** What explains a column's status where its PSI alone would not. */
export function flagWords({ flags = [], out_of_range = 0 }: ColumnFigures): string[] {
  const words: Record<ColumnFlag, string> = {
    out_of_range: t(
      '{0} of the values are far outside the training range.',
      formatShare(out_of_range),
    ),
    more_missing: t('More values are missing.'),
    within_chance: t('Chance could explain this PSI.'),
    calendar: t('It follows the calendar, so its PSI is not judged.'),
  };
  return flags.map((flag) => words[flag]);
}
