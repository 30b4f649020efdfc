import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import type { Correlations } from '../../src/protocol/profile.ts';
import { withMark } from '../../src/protocol/views-format.ts';
import { plural } from '../../src/protocol/views-language.ts';
import { Card } from '../shared/layout.tsx';
import { shortened } from '../shared/plots.tsx';
import { seriesColour } from '../shared/theme.ts';

/** Faint enough at its strongest for the figure on it to be read in any theme. */
function shade(correlation: number): string {
  const colour = seriesColour(correlation < 0 ? 1 : 0);
  return `color-mix(in srgb, ${colour} ${Math.round(Math.abs(correlation) * 38)}%, transparent)`;
}

const twoPlaces = (value: number): string => withMark(value.toFixed(2).replace('-0.00', '0.00'));

export function CorrelationsCard(correlations: Correlations): VNode {
  const { columns, matrix, omitted_columns, approximate } = correlations;
  const hint = [
    approximate ? t("Pearson's, estimated from a sample.") : t("Pearson's."),
    t('Blue pairs rise together, and in orange ones, one falls as the other rises.'),
    omitted_columns > 0
      ? plural(omitted_columns, '{0} more column did not fit.', '{0} more columns did not fit.')
      : '',
  ];
  return (
    <Card title={t('Correlations')} hint={hint.join(' ')}>
      <div class="scrolls" tabIndex={0} role="group" aria-label={t('Matrix of correlations')}>
        <table class="correlations">
          <thead>
            <tr>
              <td />
              {columns.map((name) => (
                <th scope="col" title={name}>
                  <span>{shortened(name)}</span>
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {columns.map((name, row) => (
              <tr>
                <th scope="row" title={name}>
                  {shortened(name)}
                </th>
                {matrix[row]?.map((value, column) => (
                  <td
                    title={t('{0} and {1}', name, columns[column] ?? '')}
                    style={{ background: shade(value ?? 0) }}
                  >
                    {value === null ? '–' : twoPlaces(value)}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
    </Card>
  );
}
