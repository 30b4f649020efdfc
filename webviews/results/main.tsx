import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { ChartSettings } from '../../src/protocol/charts.ts';
import type { Views } from '../../src/protocol/views.ts';
import { AS_STORED } from '../grid/arrangement.ts';
import { RowsView } from '../grid/rows-view.tsx';
import { Tabs } from '../shared/controls.tsx';
import { mount } from '../shared/mount.tsx';
import { ChartTab } from './chart-tab.tsx';
import { host } from './host.ts';

const TABS = ['rows', 'chart'] as const;
const tabTitle = (tab: (typeof TABS)[number]): string => (tab === 'rows' ? t('Rows') : t('Chart'));

function Results({ title, source }: Views['results']['data']): VNode {
  const [tab, setTab] = useState<(typeof TABS)[number]>('rows');
  // Another query may have other columns, so what was chosen holds only for the same text.
  const fresh = { query: source.query, arrangement: AS_STORED, settings: {} as ChartSettings };
  const [last, setChosen] = useState(fresh);
  const chosen = last.query === source.query ? last : fresh;
  return (
    <div class="fills">
      <Tabs label={title} names={TABS} describe={tabTitle} value={tab} onChange={setTab}>
        {tab === 'rows' ? (
          <RowsView
            key={source.execution}
            host={host}
            label={title}
            source={source}
            arrangement={chosen.arrangement}
            onArrange={(arrangement) => setChosen({ ...chosen, arrangement })}
          />
        ) : (
          <ChartTab
            host={host}
            rows={{ source, ...chosen.arrangement }}
            settings={chosen.settings}
            onChange={(settings) => setChosen({ ...chosen, settings })}
          />
        )}
      </Tabs>
    </div>
  );
}

mount(host, (data) => <Results {...data} />);
