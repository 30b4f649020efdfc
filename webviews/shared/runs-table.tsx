import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import { RUN_TAGS, type Run, type RunStatus } from '../../src/protocol/runs.ts';
import { formatDuration, formatNumber } from '../../src/protocol/views-format.ts';
import { bareMetric, bestValue } from '../../src/protocol/views-metrics.ts';
import { runStatusWord } from '../../src/protocol/views-words.ts';
import { Icon } from './controls.tsx';
import { Badge, type Tone } from './layout.tsx';
import { meaningOf } from './metric-words.ts';
import { distinctNames, duration, metricColumns } from './run-columns.ts';
import { SortedTable, type TableColumn } from './sorted-table.tsx';
import { seriesColour } from './theme.ts';

/** The charts and the run table reach the others. */
const MOST_METRICS = 30;

const STATUS_TONES: Record<RunStatus, Tone> = {
  SCHEDULED: 'neutral',
  RUNNING: 'neutral',
  FINISHED: 'good',
  FAILED: 'bad',
  KILLED: 'warning',
};

export function StatusBadge({ status }: { status: RunStatus }): VNode {
  return <Badge tone={STATUS_TONES[status]}>{runStatusWord(status)}</Badge>;
}

function metricColumn(key: string, runs: Run[]): TableColumn<Run> {
  const value = (run: Run): number | undefined => run.metrics[key];
  const contested = runs.filter((run) => value(run) !== undefined).length > 1;
  const best = contested ? bestValue(key, runs.map(value)) : undefined;
  const cell = (run: Run): VNode | string =>
    best !== undefined && value(run) === best ? (
      <strong class="best" title={t('The best here')}>
        {formatNumber(best)}
      </strong>
    ) : (
      formatNumber(value(run))
    );
  return { title: key, hint: meaningOf(bareMetric(key)), numeric: true, value, cell };
}

const timeColumn = (): TableColumn<Run> => ({
  title: t({ message: 'Time', comment: 'taken' }),
  numeric: true,
  value: duration,
  cell: (run) => {
    const taken = duration(run);
    return taken === undefined ? '–' : formatDuration(taken);
  },
});

interface Props {
  runs: Run[];
  /** Marks each run with the colour that it has in charts. */
  coloured?: boolean;
  onOpen: (run: Run) => void;
}

export function RunsTable({ runs, coloured, onOpen }: Props): VNode {
  const names = distinctNames(runs);
  const places = new Map(runs.map((run, place) => [run, place]));
  const name = (run: Run): string | undefined => names[places.get(run) ?? 0];
  const cell = (run: Run): VNode => (
    <span class="run-name">
      {coloured && (
        <span class="swatch" style={{ background: seriesColour(places.get(run) ?? 0) }} />
      )}
      <button class="link" onClick={() => onOpen(run)}>
        {name(run)}
      </button>
      {run.tags[RUN_TAGS.best] === 'true' && (
        <Icon name="star-full" label={t('Winner of its training')} />
      )}
      {run.status !== 'FINISHED' && <StatusBadge status={run.status} />}
    </span>
  );
  const metrics = metricColumns(runs)
    .slice(0, MOST_METRICS)
    .map((key) => metricColumn(key, runs));
  const columns = [{ title: t('Run'), value: name, cell }, ...metrics, timeColumn()];
  return <SortedTable label={t('Runs')} rows={runs} columns={columns} />;
}
