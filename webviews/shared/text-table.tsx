import type { VNode } from 'preact';
import type { TextRows } from '../../src/protocol/charts.ts';
import { isNumeric } from '../../src/protocol/column-types.ts';
import { CellText } from './cell-text.tsx';

interface Props extends TextRows {
  label: string;
  /** Shows each column's type under its name. */
  typed?: boolean;
}

/** A few rows, exactly as they are. */
export function TextTable({ label, columns, rows, typed }: Props): VNode {
  const classes = columns.map((column) => (isNumeric(column) ? 'number' : ''));
  return (
    <div class="scrolls sorted" tabIndex={0} role="group" aria-label={label}>
      <table class="data exact">
        <thead>
          <tr>
            {columns.map(({ name, type }, index) => (
              <th scope="col" class={classes[index]}>
                {typed ? <strong>{name}</strong> : name}
                {typed && <small>{type}</small>}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr>
              {row.map((value, index) => (
                <td class={classes[index]}>
                  <CellText value={value} />
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
