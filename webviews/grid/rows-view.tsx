import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { RowFilter, RowSelection } from '../../src/protocol/queries.ts';
import { formatNumber } from '../../src/protocol/views-format.ts';
import { plural } from '../../src/protocol/views-language.ts';
import { Button, Icon } from '../shared/controls.tsx';
import { Empty, Failure, Loading } from '../shared/states.tsx';
import { nextSort, type Arrangement } from './arrangement.ts';
import { Chips, FilterBar, focusFilter } from './filter-bar.tsx';
import './grid.css';
import { Grid } from './grid.tsx';
import { confined, markedAt, rangesOf } from './marked.ts';
import { StatusLine, type Remark } from './status-line.tsx';
import { useBlocks, type GridHost } from './use-blocks.ts';

interface RowsViewProps {
  host: GridHost;
  label: string;
  source: RowSelection['source'];
  /** Differs when the same source has come to hold other rows. */
  revision?: unknown;
  arrangement: Arrangement;
  onArrange: (arrangement: Arrangement) => void;
}

/** A grid with all that goes round it: filters, copying, export and a line of status. */
export function RowsView(props: RowsViewProps): VNode {
  const { host, source, arrangement, onArrange } = props;
  const selection = { source, ...arrangement };
  const { blocks, busy, failure, fail, cancel, retry } = useBlocks(host, selection, props.revision);
  const [wanted, setMarked] = useState(markedAt({ row: 0, column: 0 }));
  const [remark, setRemark] = useState<Remark & { about: unknown }>();
  const [, redraw] = useState({});
  const root = useRef<HTMLDivElement>(null);

  const lift = (rest: Arrangement): void => {
    // The chip that has the focus is about to go.
    focusFilter(root.current);
    onArrange(rest);
  };
  const chips = <Chips arrangement={arrangement} onArrange={lift} />;
  const failed = failure !== undefined && <Failure message={failure} onRetry={retry} />;
  if (!blocks) {
    return (
      <div class="rows-view">
        {chips}
        {failed || <Loading message={t('Reading rows…')} onCancel={cancel} />}
      </div>
    );
  }

  const size = { rows: blocks.rows, columns: blocks.columns.length };
  const marked = confined(wanted, size);
  const copy = (header: boolean): void => {
    const { rows, columns } = rangesOf(marked, size);
    const [limit, across] = [rows.end - rows.start, columns.end - columns.start];
    const column_window = { offset: columns.start, limit: across };
    host
      .ask('copy', { ...blocks.selection, offset: rows.start, limit, column_window, header })
      .then(
        () =>
          setRemark({
            about: wanted,
            text: plural(limit * across, 'Copied {0} cell.', 'Copied {0} cells.'),
          }),
        (error: unknown) => setRemark({ about: wanted, text: (error as Error).message, bad: true }),
      );
  };
  const addFilter = (filter: RowFilter): void => {
    setMarked(markedAt({ row: 0, column: marked.cursor.column }));
    // A filter that was refused gives way to the next attempt.
    const { filters = [] } = failure === undefined ? arrangement : blocks.selection;
    onArrange({ ...arrangement, filters: [...filters, filter] });
  };
  const isFiltered = (blocks.selection.filters ?? []).length > 0;

  return (
    <div class="rows-view" ref={root}>
      <div class="row">
        <FilterBar
          columns={blocks.columns}
          column={marked.cursor.column}
          onColumn={(column) => setMarked(markedAt({ row: marked.cursor.row, column }))}
          onAdd={addFilter}
        />
        <div class="row grid-actions">
          <Button secondary icon="copy" onClick={() => copy(false)}>
            {t('Copy')}
          </Button>
          <Button secondary icon="export" onClick={() => void host.ask('export', selection)}>
            {t('Export…')}
          </Button>
        </div>
      </div>
      {chips}
      {blocks.cutAt !== undefined && (
        <p role="note">
          <Icon name="warning" />{' '}
          {t(
            'Only the first {0} rows were fetched, so sorting, filters and charts cover only those. Export fetches them all.',
            formatNumber(blocks.cutAt),
          )}
        </p>
      )}
      {failed || (
        <>
          <div class="grid-frame">
            <Grid
              {...{ blocks, busy, marked }}
              label={props.label}
              onMark={setMarked}
              onSort={(column, adding) =>
                onArrange({ ...arrangement, sort: nextSort(arrangement.sort, column, adding) })
              }
              onCopy={copy}
              onFilter={() => focusFilter(root.current)}
              onArrival={() => redraw({})}
              onFailure={fail}
            />
            {blocks.rows === 0 && (
              <Empty
                icon="table"
                title={isFiltered ? t('No row passes the filters.') : t('There are no rows.')}
              />
            )}
          </div>
          <StatusLine
            {...{ blocks, busy, marked }}
            remark={remark?.about === wanted ? remark : undefined}
          />
        </>
      )}
    </div>
  );
}
