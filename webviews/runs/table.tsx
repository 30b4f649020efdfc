import { t } from '@vscode/l10n';
import type { ComponentChildren, VNode } from 'preact';
import { useMemo, useRef, useState } from 'preact/hooks';
import type { RunColumn } from '../../src/protocol/run-browsing.ts';
import { lowerIsBetter } from '../../src/protocol/views-metrics.ts';
import type { RunCommand, RunTable } from '../../src/protocol/views.ts';
import {
  clamp,
  columnsInView,
  edgesOf,
  HEAD_HEIGHT,
  revealing,
  ROW_HEIGHT,
  rowsInView,
} from '../grid/geometry.ts';
import { useViewport } from '../grid/use-viewport.ts';
import { Notice } from '../shared/layout.tsx';
import { Heading, Name, NAME_COLUMN, sortOf, Value, widthOf } from './cells.tsx';
import { host } from './host.ts';
import { flat, nest, toggled, type Line } from './nesting.ts';
import { useCells, withMargin } from './use-cells.ts';

const HEADINGS = -1;

interface Props {
  table: RunTable;
  selected: ReadonlySet<string>;
  onSelect: (ids: ReadonlySet<string>) => void;
}

const indices = (start: number, end: number): number[] =>
  Array.from({ length: end - start }, (_, offset) => start + offset);

/** Draws only the rows and columns in view. The names stay put at the left. */
export function Table({ table, selected, onSelect }: Props): VNode {
  const { runs, settings, revision } = table;
  const [opened, setOpened] = useState<ReadonlySet<string>>(new Set());
  const [cursor, setCursor] = useState({ row: 0, column: 0 });
  const lines = useMemo(
    () => (settings.nested ? nest(runs, (id) => opened.has(id)) : flat(runs)),
    [runs, opened, settings.nested],
  );
  const columns = useMemo(() => [NAME_COLUMN, ...table.columns], [table.columns]);
  const edges = useMemo(() => edgesOf(columns.map(widthOf)), [columns]);
  const scroller = useRef<HTMLDivElement>(null);
  const view = useViewport(scroller, lines.length);
  const rows = rowsInView(view.top, view.height, lines.length);
  const across = columnsInView(view.left, view.width, edges);
  const { byRun, failure } = useCells(
    {
      experiment_id: settings.experiment_id,
      summary: settings.summary,
      run_ids: lines.slice(...withMargin(rows, 32)).map(({ id }) => id),
      columns: columns.slice(...withMargin(across, 8)),
    },
    revision,
  );

  const at = {
    row: Math.min(cursor.row, lines.length - 1),
    column: Math.min(cursor.column, columns.length - 1),
  };
  const span = (column: number) => ({ start: edges[column] ?? 0, end: edges[column + 1] ?? 0 });
  const fold = ({ id }: Line): void => setOpened(toggled(opened, id));
  const open = ({ id }: Line): void => void host.ask('openRun', id);

  function moveTo(wantedRow: number, wantedColumn = at.column): void {
    const row = clamp(wantedRow, HEADINGS, lines.length - 1);
    const column = clamp(wantedColumn, 0, columns.length - 1);
    const top = revealing(view.top, view.height, {
      start: row * ROW_HEIGHT,
      end: (row + 1) * ROW_HEIGHT,
    });
    const pinned = span(0).end;
    view.scrollTo({
      top,
      left: revealing(view.left + pinned, view.width - pinned, span(column)) - pinned,
    });
    setCursor({ row, column });
  }

  /** A first press puts the best, or the newest, at the top. */
  function sortBy(column: RunColumn): void {
    const current = sortOf(column, settings);
    const highFirst =
      column.kind === 'metrics' ? !lowerIsBetter(column.key) : column.key === 'start_time';
    const descending = current ? current === 'ascending' : highFirst;
    void host.ask('change', { sort: { column, descending } });
  }

  function onKeyDown(event: KeyboardEvent): void {
    const line = lines[at.row];
    const page = Math.floor(view.height / ROW_HEIGHT);
    const folds = (isOpen: boolean): boolean =>
      at.column === 0 && line !== undefined && line.children > 0 && opened.has(line.id) === isOpen;
    const act = (command: RunCommand, run_ids: string[]): void => {
      if (run_ids.length > 0) void host.ask('act', { command, run_ids });
    };
    const current = line ? [line.id] : [];
    const sort = (): void => sortBy(columns[at.column] ?? NAME_COLUMN);
    const keys: Partial<Record<string, () => void>> = {
      ArrowUp: () => moveTo(at.row - 1),
      ArrowDown: () => moveTo(at.row + 1),
      ArrowLeft: () => (line && folds(true) ? fold(line) : moveTo(at.row, at.column - 1)),
      ArrowRight: () => (line && folds(false) ? fold(line) : moveTo(at.row, at.column + 1)),
      PageUp: () => moveTo(Math.max(0, at.row - page)),
      PageDown: () => moveTo(at.row + page),
      Home: () => moveTo(at.row, 0),
      End: () => moveTo(at.row, Infinity),
      'Ctrl+Home': () => moveTo(0),
      'Ctrl+End': () => moveTo(Infinity),
      'Ctrl+a': () => onSelect(new Set(lines.map(({ id }) => id))),
      Escape: () => onSelect(new Set()),
      Enter: () => (line ? open(line) : sort()),
      ' ': () => (line ? onSelect(toggled(selected, line.id)) : sort()),
      F2: () => act('renameRun', current),
      Delete: () => act('deleteRuns', selected.size > 0 ? [...selected] : current),
    };
    const respond = keys[(event.ctrlKey || event.metaKey ? 'Ctrl+' : '') + event.key];
    if (!respond) return;
    event.preventDefault();
    event.stopPropagation();
    respond();
  }

  function onRowClick({ shiftKey }: MouseEvent, row: number, { id }: Line): void {
    const between = lines.slice(Math.max(0, Math.min(row, at.row)), Math.max(row, at.row) + 1);
    onSelect(
      shiftKey ? new Set([...selected, ...between.map((line) => line.id)]) : toggled(selected, id),
    );
    setCursor({ ...at, row });
  }

  const cellsOf = (row: number, content: (column: RunColumn) => ComponentChildren): VNode[] =>
    [0, ...indices(Math.max(1, across.start), across.end)].map((index) => {
      const column = columns[index] ?? NAME_COLUMN;
      const { start, end } = span(index);
      const isHeading = row === HEADINGS;
      return (
        <div
          key={index}
          id={row === at.row && index === at.column ? 'cursor' : undefined}
          role={isHeading ? 'columnheader' : 'gridcell'}
          aria-colindex={index + 1}
          aria-sort={isHeading ? sortOf(column, settings) : undefined}
          class={index === 0 ? 'pinned' : column.kind}
          style={{ left: `${index === 0 ? 0 : start - view.left}px`, width: `${end - start}px` }}
          onClick={isHeading ? () => sortBy(column) : undefined}
        >
          {content(column)}
        </div>
      );
    });

  const rowOf = (line: Line, row: number): VNode => (
    <div
      key={line.id}
      role="row"
      aria-rowindex={row + 2}
      aria-level={line.depth + 1}
      aria-expanded={line.children > 0 ? opened.has(line.id) : undefined}
      aria-selected={selected.has(line.id)}
      style={{ top: `${HEAD_HEIGHT + row * ROW_HEIGHT - view.top}px`, height: `${ROW_HEIGHT}px` }}
      onClick={(event) => onRowClick(event, row, line)}
    >
      {cellsOf(row, (column) =>
        column === NAME_COLUMN ? (
          <Name
            {...{
              line,
              run: byRun[line.id],
              selected: selected.has(line.id),
              open: opened.has(line.id),
            }}
            onFold={() => fold(line)}
            onOpen={() => open(line)}
          />
        ) : (
          <Value column={column} run={byRun[line.id]} />
        ),
      )}
    </div>
  );

  const cursorIsDrawn = at.row === HEADINGS || (at.row >= rows.start && at.row < rows.end);
  return (
    <>
      {failure && <Notice tone="bad">{failure}</Notice>}
      <div
        ref={scroller}
        class="run-table"
        role="treegrid"
        aria-label={t('Runs')}
        aria-multiselectable
        aria-rowcount={lines.length + 1}
        aria-colcount={columns.length}
        aria-activedescendant={cursorIsDrawn ? 'cursor' : undefined}
        tabIndex={0}
        {...{ onKeyDown, onScroll: view.onScroll, onWheel: view.onWheel }}
      >
        <div style={{ width: `${edges.at(-1) ?? 0}px`, height: `${HEAD_HEIGHT + view.extent}px` }}>
          <div class="window" style={{ width: `${view.width}px` }}>
            <div
              role="row"
              aria-rowindex={1}
              class="headings"
              style={{ height: `${HEAD_HEIGHT}px` }}
            >
              {cellsOf(HEADINGS, (column) => (
                <Heading column={column} settings={settings} />
              ))}
            </div>
            {lines
              .slice(rows.start, rows.end)
              .map((line, offset) => rowOf(line, rows.start + offset))}
          </div>
        </div>
      </div>
    </>
  );
}
