import type { VNode } from 'preact';
import { isNumeric } from '../../src/protocol/column-types.ts';
import type { SortKey } from '../../src/protocol/queries.ts';
import { formatWhole } from '../../src/protocol/views-language.ts';
import { CellText } from '../shared/cell-text.tsx';
import type { Blocks, Cell } from './blocks.ts';
import { HEAD_HEIGHT, ROW_HEIGHT, type Range } from './geometry.ts';
import { Heading } from './heading.tsx';
import { HEAD_ROW, rangesOf, type Marked, type Position } from './marked.ts';

export const cellId = ({ row, column }: Position): string => `cell-${row + 1}-${column}`;

export const textOf = (cell: Cell): string | null => (cell === null ? null : String(cell));

export const rowNumber = (row: number): string => formatWhole(row + 1);

const indexesOf = ({ start, end }: Range): number[] =>
  Array.from({ length: end - start }, (_, index) => start + index);

const holds = ({ start, end }: Range, index: number): boolean => start <= index && index < end;

interface CellsProps {
  blocks: Blocks;
  /** What is in view. */
  rows: Range;
  columns: Range;
  top: number;
  edges: number[];
  gutter: number;
  marked: Marked;
  onMark: (position: Position, extending: boolean) => void;
  onSort: (column: number, adding: boolean) => void;
  onResize: (column: number, width: number) => void;
}

/** The headings and the cells that are in view, and no others. */
export function Cells(props: CellsProps): VNode {
  const { blocks, top, edges, gutter, marked, onMark } = props;
  const sort: SortKey[] = blocks.selection.sort ?? [];
  const selected = rangesOf(marked, { rows: blocks.rows, columns: blocks.columns.length });
  const shown = blocks.columns.slice(props.columns.start, props.columns.end).map((it, place) => {
    const column = props.columns.start + place;
    const [left = 0, right = 0] = edges.slice(column, column + 2);
    return { ...it, column, left: gutter + left, width: right - left, numeric: isNumeric(it) };
  });

  const isCursor = (row: number, column: number): boolean =>
    row === marked.cursor.row && column === marked.cursor.column;
  const attributesOf = (row: number, { column, left, width, numeric }: (typeof shown)[number]) => {
    return {
      id: cellId({ row, column }),
      class: ['grid-cell', numeric && 'number', isCursor(row, column) && 'cursor']
        .filter(Boolean)
        .join(' '),
      style: { left: `${left}px`, width: `${width}px` },
      'aria-colindex': column + 2,
    };
  };
  const gutterStyle = { width: `${gutter}px` };

  return (
    <>
      <div
        role="row"
        aria-rowindex={1}
        class="grid-row grid-head"
        style={{ height: `${HEAD_HEIGHT}px` }}
      >
        <div role="columnheader" aria-colindex={1} class="grid-gutter" style={gutterStyle}>
          #
        </div>
        {shown.map((it) => (
          <Heading
            key={it.column}
            column={it}
            width={it.width}
            sort={sort}
            attributes={attributesOf(HEAD_ROW, it)}
            onSort={(adding) => props.onSort(it.column, adding)}
            onResize={(width) => props.onResize(it.column, width)}
          />
        ))}
      </div>
      {indexesOf(props.rows).map((row) => (
        <div
          key={row}
          role="row"
          aria-rowindex={row + 2}
          class="grid-row"
          style={{ top: `${HEAD_HEIGHT + row * ROW_HEIGHT - top}px`, height: `${ROW_HEIGHT}px` }}
        >
          <div role="rowheader" aria-colindex={1} class="grid-gutter" style={gutterStyle}>
            {rowNumber(row)}
          </div>
          {shown.map((it) => {
            const { column } = it;
            const cell = blocks.cell(row, column);
            return (
              <div
                key={column}
                {...attributesOf(row, it)}
                role="gridcell"
                aria-selected={holds(selected.rows, row) && holds(selected.columns, column)}
                aria-busy={cell === undefined}
                onPointerDown={({ button, shiftKey }) => {
                  if (button === 0) onMark({ row, column }, shiftKey);
                }}
                onPointerMove={({ buttons }) => {
                  if (buttons === 1 && !isCursor(row, column)) onMark({ row, column }, true);
                }}
              >
                {cell !== undefined && <CellText value={textOf(cell)} />}
              </div>
            );
          })}
        </div>
      ))}
    </>
  );
}
