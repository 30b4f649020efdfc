import type { VNode } from 'preact';
import type { Correlations } from '../../src/protocol/profile.ts';
import { counted } from '../../src/protocol/views-format.ts';
import { Card } from '../shared/layout.tsx';
import { shortened } from '../shared/plots.tsx';
import { seriesColour } from '../shared/theme.ts';

/** Faint enough at its strongest for the figure on it to be read in any theme. */
function shade(correlation: number): string {
  const colour = seriesColour(correlation < 0 ? 1 : 0);
  return `color-mix(in srgb, ${colour} ${Math.round(Math.abs(correlation) * 38)}%, transparent)`;
}

const twoPlaces = (value: number): string => value.toFixed(2).replace('-0.00', '0.00');

export function CorrelationsCard(correlations: Correlations): VNode {
  const { columns, matrix, omitted_columns, approximate } = correlations;
  const hint = [
    `Pearson's${approximate ? ', estimated from a sample' : ''}.`,
    'Blue pairs rise together, and in orange ones, one falls as the other rises.',
    omitted_columns > 0 ? `${counted(omitted_columns, 'more column')} did not fit.` : '',
  ];
  return (
    <Card title="Correlations" hint={hint.join(' ')}>
      <div class="scrolls" tabIndex={0} role="group" aria-label="Matrix of correlations">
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
                    title={`${name} and ${columns[column] ?? ''}`}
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
