import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { ChartAddress } from '../../src/protocol/charts.ts';
import type { Views } from '../../src/protocol/views.ts';
import { QueryChart } from '../charts/query-chart.tsx';
import { Button, Dropdown, Icon } from '../shared/controls.tsx';
import { Card, Header } from '../shared/layout.tsx';
import { Guard, mount } from '../shared/mount.tsx';
import { Empty, Loaded } from '../shared/states.tsx';
import './dashboards.css';
import { host } from './host.ts';

// Not translated: it is YAML.
const EXAMPLE = `dashboards:
  Sales:
    charts:
      - title: Sales by day
        sql: SELECT day, sum(amount) FROM gold.sales GROUP BY day`;

const edit = (address: ChartAddress | null): void => void host.ask('edit', address);

/** Each chart asks for its own rows, so a slow or failing one holds up no other. */
function ChartCard(props: { title: string; address: ChartAddress; revision: number }): VNode {
  const { title, address, revision } = props;
  const chart = host.useAnswer('chart', address, revision);
  const type = chart.status === 'ready' ? chart.data.drawing?.type : undefined;
  const editButton = (
    <button class="icon-button" onClick={() => edit(address)}>
      <Icon name="edit" label={t('Edit {0}', title)} />
    </button>
  );
  return (
    <div class={`slot slot-${type ?? 'pending'}`}>
      <Card title={title} controls={editButton}>
        <Guard>
          <Loaded state={chart}>
            {(data) => <QueryChart data={data} label={title} height={260} />}
          </Loaded>
        </Guard>
      </Card>
    </div>
  );
}

function NoCharts({ title }: { title: string }): VNode {
  return (
    <Empty icon="graph" title={title}>
      <p>{t('A chart is a title and a query in medallion.yaml:')}</p>
      <pre class="example">{EXAMPLE}</pre>
      <Button onClick={() => edit(null)}>{t('Open medallion.yaml')}</Button>
    </Empty>
  );
}

function Dashboards({ dashboards, revision }: Views['dashboards']['data']): VNode {
  const [chosen, choose] = useState<string>();
  const shown = dashboards.find(({ name }) => name === chosen) ?? dashboards[0];
  if (!shown) return <NoCharts title={t('This project has no dashboards yet.')} />;
  const names = dashboards.map(({ name }) => name);
  return (
    <div class="page stack">
      <Header title={shown.name} facts={[shown.description]}>
        {names.length > 1 && (
          <Dropdown label={t('Dashboard')} value={shown.name} options={names} onChange={choose} />
        )}
      </Header>
      {shown.charts.length === 0 && <NoCharts title={t('This dashboard has no charts yet.')} />}
      <div class="slots">
        {shown.charts.map(({ title }, chart) => (
          <ChartCard
            key={JSON.stringify([shown.name, chart, title])}
            title={title}
            address={{ dashboard: shown.name, chart }}
            revision={revision}
          />
        ))}
      </div>
    </div>
  );
}

mount(host, (data) => <Dashboards {...data} />);
