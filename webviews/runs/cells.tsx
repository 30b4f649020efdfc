import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import { columnId, type RunCells, type RunColumn } from '../../src/protocol/run-browsing.ts';
import { MLFLOW_TAGS, type RunStatus } from '../../src/protocol/runs.ts';
import { formatNumber, formatTime } from '../../src/protocol/views-format.ts';
import { runStatusWord } from '../../src/protocol/views-words.ts';
import type { RunTableSettings } from '../../src/protocol/views.ts';
import { Icon } from '../shared/controls.tsx';
import type { Line } from './nesting.ts';

export const NAME_COLUMN: RunColumn = { kind: 'attributes', key: 'run_name' };

const titles = (): Map<string, string> =>
  new Map([
    ['attributes.run_name', t('Run')],
    ['attributes.start_time', t('Started')],
    ['attributes.status', t('Status')],
    ['attributes.user_id', t('User')],
    [`tags.${MLFLOW_TAGS.note}`, t('Note')],
  ]);

const STATUS_ICONS: Record<RunStatus, string> = {
  SCHEDULED: 'watch',
  RUNNING: 'sync',
  FINISHED: 'pass',
  FAILED: 'error',
  KILLED: 'circle-slash',
};

export function widthOf(column: RunColumn): number {
  if (column === NAME_COLUMN) return 300;
  // A date is longer in Portuguese than in English.
  const attributes = Math.max(160, 24 + 7 * formatTime(Date.now()).length);
  const least = { attributes, metrics: 96, params: 112, tags: 160 }[column.kind];
  return Math.min(240, Math.max(least, 40 + 7.5 * column.key.length));
}

export function sortOf(
  column: RunColumn,
  { sort }: RunTableSettings,
): 'ascending' | 'descending' | undefined {
  if (!sort || columnId(sort.column) !== columnId(column)) return undefined;
  return sort.descending ? 'descending' : 'ascending';
}

export function Heading(props: { column: RunColumn; settings: RunTableSettings }): VNode {
  const { column, settings } = props;
  const sort = sortOf(column, settings);
  const summary = { last: t('last'), min: t('min'), max: t('max') }[settings.summary];
  const kinds = { attributes: '', metrics: summary, params: t('param'), tags: t('tag') };
  return (
    <>
      <strong title={columnId(column)}>
        {titles().get(columnId(column)) ?? column.key}
        {sort && <Icon name={sort === 'ascending' ? 'arrow-small-up' : 'arrow-small-down'} />}
      </strong>
      <small class="muted">{kinds[column.kind]}&nbsp;</small>
    </>
  );
}

export function Value({ column, run }: { column: RunColumn; run?: RunCells }): VNode | null {
  const value = run?.cells[columnId(column)];
  if (value === undefined) return null;
  if (run && columnId(column) === 'attributes.status')
    return <span>{runStatusWord(run.status)}</span>;
  if (typeof value === 'string') return <span title={value}>{value}</span>;
  if (column.kind === 'attributes') return <span>{formatTime(value)}</span>;
  return <span title={String(value)}>{formatNumber(value)}</span>;
}

interface NameProps {
  line: Line;
  run?: RunCells;
  selected: boolean;
  open: boolean;
  onFold: () => void;
  onOpen: () => void;
}

/** The grid has one focus and handles the keys, so these are for the mouse alone. */
export function Name({ line, run, selected, open, onFold, onOpen }: NameProps): VNode {
  const alone = (act: () => void) => (event: Event) => {
    event.stopPropagation();
    act();
  };
  return (
    <>
      <span class="tick">{selected && <Icon name="check" />}</span>
      <span class="twistie" style={{ marginLeft: `${14 * line.depth}px` }} onClick={alone(onFold)}>
        {line.children > 0 && <Icon name={open ? 'chevron-down' : 'chevron-right'} />}
      </span>
      {run && (
        <span class={`status ${run.status}`}>
          <Icon name={STATUS_ICONS[run.status]} label={runStatusWord(run.status)} />
        </span>
      )}
      <span class="name" title={run?.name} onClick={alone(onOpen)}>
        {run?.name ?? '…'}
      </span>
      {line.children > 0 && <small class="muted">{line.children}</small>}
    </>
  );
}
