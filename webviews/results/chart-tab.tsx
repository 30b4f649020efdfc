import { t } from '@vscode/l10n';
import type { ComponentChildren, VNode } from 'preact';
import { CHART_TYPES, type ChartSettings } from '../../src/protocol/charts.ts';
import { isNumeric } from '../../src/protocol/column-types.ts';
import type { RowSelection } from '../../src/protocol/queries.ts';
import type { Column } from '../../src/protocol/tables.ts';
import { chartTypeWord } from '../../src/protocol/views-words.ts';
import type { Views } from '../../src/protocol/views.ts';
import { QueryChart } from '../charts/query-chart.tsx';
import { Dropdown } from '../shared/controls.tsx';
import type { Host } from '../shared/host.ts';
import { Loaded } from '../shared/states.tsx';

interface ChartTabProps {
  host: Pick<Host<Views['results']>, 'useAnswer'>;
  height?: number;
  rows: RowSelection;
  settings: ChartSettings;
  onChange: (settings: ChartSettings) => void;
}

interface ChoiceProps<Value> {
  label: string;
  value: Value | undefined;
  options: readonly Value[];
  describe?: (option: Value) => string;
  onChange: (value: Value | undefined) => void;
}

/** Options go by their place, so that no column's name can pass for "automatic". */
function Choice<Value extends string>(props: ChoiceProps<Value>): VNode {
  const options = [undefined, ...props.options];
  const words = [t('automatic'), ...props.options.map(props.describe ?? String)];
  return (
    <Dropdown
      label={props.label}
      value={options.indexOf(props.value)}
      options={[...options.keys()]}
      describe={(place) => words[place] ?? ''}
      onChange={(place) => props.onChange(options[place])}
    />
  );
}

function Chooser({
  host,
  height = 440,
  rows,
  settings,
  onChange,
  columns,
}: ChartTabProps & { columns: Column[] }): VNode {
  const chart = host.useAnswer('chart', { rows, settings });
  const names = columns.map(({ name }) => name);
  const change = (part: ChartSettings): void => onChange({ ...settings, ...part });
  return (
    <div class="stack">
      <div class="row">
        <Choice
          label={t('Type')}
          value={settings.type}
          options={CHART_TYPES}
          describe={chartTypeWord}
          onChange={(type) => change({ type })}
        />
        <Choice label="X" value={settings.x} options={names} onChange={(x) => change({ x })} />
        <Choice
          label="Y"
          value={settings.y?.[0]}
          options={columns.filter(isNumeric).map(({ name }) => name)}
          onChange={(y) => change({ y: y === undefined ? y : [y] })}
        />
        <Choice
          label={t('Series')}
          value={settings.series}
          options={names}
          onChange={(series) => change({ series })}
        />
      </div>
      <Loaded state={chart}>
        {(data) => <QueryChart data={data} label={t('the result')} height={height} />}
      </Loaded>
    </div>
  );
}

/** The rows of the grid, with its sort and filters, as a chart. */
export function ChartTab(props: ChartTabProps): ComponentChildren {
  const page = props.host.useAnswer('page', { source: props.rows.source, offset: 0, limit: 0 });
  return (
    <Loaded state={page} waiting={t('Reading rows…')}>
      {({ columns }) => <Chooser {...props} columns={columns} />}
    </Loaded>
  );
}
