import type { VNode } from 'preact';
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { Blocks } from './blocks.ts';
import { cellId, Cells, rowNumber } from './cells.tsx';
import {
  columnsInView,
  edgesOf,
  HEAD_HEIGHT,
  revealing,
  ROW_HEIGHT,
  rowsInView,
} from './geometry.ts';
import { afterKey, HEAD_ROW, markedAt, type Marked, type Position } from './marked.ts';
import { useViewport } from './use-viewport.ts';
import { allowedWidth, fittingWidths, widthOfText } from './widths.ts';

/** A drag of the scroll bar passes many rows that nobody wants to see. */
const FETCH_DELAY_MS = 25;
const ROWS_FETCHED_AHEAD = 40;
const RESIZE_STEP = 40;

interface GridProps {
  label: string;
  blocks: Blocks;
  busy: boolean;
  marked: Marked;
  onMark: (marked: Marked) => void;
  onSort: (column: string, adding: boolean) => void;
  onCopy: (header: boolean) => void;
  onFilter: () => void;
  onArrival: () => void;
  onFailure: (error: unknown) => void;
}

/** Any number of rows and columns, of which only those in view exist. */
export function Grid(props: GridProps): VNode {
  const { blocks, marked, onMark } = props;
  const { cursor } = marked;
  const scroller = useRef<HTMLDivElement>(null);
  const viewport = useViewport(scroller, blocks.rows);

  const fitting = useMemo(() => fittingWidths(blocks), [JSON.stringify(blocks.columns)]);
  const [resized, setResized] = useState<Record<number, number>>({});
  const widths = fitting.map((width, column) => resized[column] ?? width);
  const resize = (column: number, width: number): void =>
    setResized((others) => ({ ...others, [column]: allowedWidth(width) }));
  const edges = edgesOf(widths);
  const gutter = widthOfText(Math.max(2, rowNumber(blocks.rows).length));
  const rows = rowsInView(viewport.top, viewport.height, blocks.rows);
  const columns = columnsInView(viewport.left, viewport.width - gutter, edges);

  useEffect(() => {
    if (props.busy) return undefined;
    const start = Math.max(0, rows.start - ROWS_FETCHED_AHEAD);
    const end = Math.min(blocks.rows, rows.end + ROWS_FETCHED_AHEAD);
    const timer = setTimeout(() => {
      for (const block of blocks.want({ start, end }, columns)) {
        block.then(props.onArrival, props.onFailure);
      }
    }, FETCH_DELAY_MS);
    return () => clearTimeout(timer);
  }, [blocks, props.busy, rows.start, rows.end, columns.start, columns.end]);
  useEffect(() => () => blocks.stopFetching(), [blocks, props.busy]);

  const reveal = ({ row, column }: Position): void => {
    const [start = 0, end = 0] = edges.slice(column, column + 2);
    const down = { start: row * ROW_HEIGHT, end: (row + 1) * ROW_HEIGHT };
    viewport.scrollTo({
      top: revealing(viewport.top, viewport.height, down),
      left: revealing(viewport.left, viewport.width - gutter, { start, end }),
    });
  };
  useLayoutEffect(() => reveal(cursor), [cursor.row, cursor.column]);

  const sortBy = (column: number, adding: boolean): void => {
    onMark(markedAt({ row: HEAD_ROW, column }));
    viewport.scrollTo({ top: 0 });
    props.onSort(blocks.columns[column]?.name ?? '', adding);
  };

  const actionFor = (event: KeyboardEvent): (() => void) | undefined => {
    const { key, shiftKey: shift } = event;
    const command = event.ctrlKey || event.metaKey;
    const size = { rows: blocks.rows, columns: widths.length };
    const pageRows = Math.max(1, Math.floor(viewport.height / ROW_HEIGHT));
    const moved = afterKey(marked, { key, shift, command }, size, pageRows);
    if (moved) {
      return () => {
        onMark(moved);
        reveal(moved.cursor);
      };
    }
    const resizeBy = (step: number) => () =>
      resize(cursor.column, (widths[cursor.column] ?? 0) + step);
    const actions: Record<string, (() => void) | undefined> = command
      ? { c: () => props.onCopy(shift), f: props.onFilter }
      : {
          enter: cursor.row === HEAD_ROW ? () => sortBy(cursor.column, shift) : undefined,
          '+': resizeBy(RESIZE_STEP),
          '-': resizeBy(-RESIZE_STEP),
        };
    return actions[key.toLowerCase()];
  };

  const onKeyDown = (event: KeyboardEvent): void => {
    const action = event.altKey ? undefined : actionFor(event);
    if (!action) return;
    event.preventDefault();
    // VS Code acts on every key that reaches the window, handled or not.
    event.stopPropagation();
    action();
  };

  const isCursorDrawn =
    (cursor.row === HEAD_ROW || (cursor.row >= rows.start && cursor.row < rows.end)) &&
    cursor.column >= columns.start &&
    cursor.column < columns.end;
  return (
    <div
      ref={scroller}
      class="grid"
      role="grid"
      tabIndex={0}
      aria-label={props.label}
      aria-busy={props.busy}
      aria-multiselectable
      aria-rowcount={blocks.rows + 1}
      aria-colcount={widths.length + 1}
      aria-activedescendant={isCursorDrawn ? cellId(cursor) : undefined}
      onKeyDown={onKeyDown}
      onScroll={viewport.onScroll}
      onWheel={viewport.onWheel}
    >
      <div
        class="grid-extent"
        style={{
          width: `${gutter + (edges.at(-1) ?? 0)}px`,
          height: `${HEAD_HEIGHT + viewport.extent}px`,
        }}
      >
        <div
          class="grid-window"
          style={{ height: `${HEAD_HEIGHT + Math.min(viewport.height, viewport.extent)}px` }}
        >
          <Cells
            {...{ blocks, rows, columns, edges, gutter, marked }}
            top={viewport.top}
            onMark={(to, extending) => onMark(extending ? { ...marked, cursor: to } : markedAt(to))}
            onSort={sortBy}
            onResize={resize}
          />
        </div>
      </div>
    </div>
  );
}
