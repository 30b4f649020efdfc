import type { ComponentChildren, VNode } from 'preact';
import { counted } from '../../src/protocol/views-format.ts';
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
  if (row === HEAD_ROW) return 'Enter sorts by this column. Shift+Enter adds it to the sort.';
  const { rows, columns } = rangesOf(marked, { rows: blocks.rows, columns: blocks.columns.length });
  const [down, across] = [rows.end - rows.start, columns.end - columns.start];
  if (down * across > 1) return `${counted(down, 'row')} × ${counted(across, 'column')} selected`;
  const cell = blocks.cell(row, column);
  if (cell === undefined) return null;
  return cell === '' ? (
    'Empty text'
  ) : (
    <code>
      <CellText value={textOf(cell)} />
    </code>
  );
}

/** The value under the cursor, which a narrow column may cut short, and the number of rows. */
export function StatusLine(props: StatusProps): VNode {
  const { blocks, busy, remark } = props;
  const total = `${counted(blocks.rows, 'row')} · ${counted(blocks.columns.length, 'column')}`;
  return (
    <div class="status-line" role="status">
      <span class={remark?.bad ? 'status-bad' : ''}>{remark?.text ?? describeMarked(props)}</span>
      <span>{busy ? 'Reading rows…' : total}</span>
    </div>
  );
}
