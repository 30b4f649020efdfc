import { t } from '@vscode/l10n';
import type { ComponentChildren, VNode } from 'preact';
import { countColumns, countRows } from '../../src/protocol/views-words.ts';
import { CellText } from '../shared/cell-text.tsx';
import type { Blocks } from './blocks.ts';
import { textOf } from './cells.tsx';
import { HEAD_ROW, rangesOf, type Marked } from './marked.ts';

/** How the last copy went. */
export interface Remark {
  text: string;
  bad?: boolean;
}

interface StatusProps {
  blocks: Blocks;
  busy: boolean;
  marked: Marked;
  remark: Remark | undefined;
}

function describeMarked({ blocks, marked }: StatusProps): ComponentChildren {
  const { row, column } = marked.cursor;
  if (row === HEAD_ROW) return t('Enter sorts by this column. Shift+Enter adds it to the sort.');
  const { rows, columns } = rangesOf(marked, { rows: blocks.rows, columns: blocks.columns.length });
  const [down, across] = [rows.end - rows.start, columns.end - columns.start];
  if (down * across > 1) return t('{0} × {1} selected', countRows(down), countColumns(across));
  const cell = blocks.cell(row, column);
  if (cell === undefined) return null;
  return cell === '' ? (
    t('Empty text')
  ) : (
    <code>
      <CellText value={textOf(cell)} />
    </code>
  );
}

/** The value under the cursor, which a narrow column may cut short, and the number of rows. */
export function StatusLine(props: StatusProps): VNode {
  const { blocks, busy, remark } = props;
  const total = `${countRows(blocks.rows)} · ${countColumns(blocks.columns.length)}`;
  return (
    <div class="status-line" role="status">
      <span class={remark?.bad ? 'status-bad' : ''}>{remark?.text ?? describeMarked(props)}</span>
      <span>{busy ? t('Reading rows…') : total}</span>
    </div>
  );
}
