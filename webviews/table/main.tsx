import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { BuiltTablePage } from '../../src/protocol/views-exploring.ts';
import { formatTime } from '../../src/protocol/views-format.ts';
import { countRows } from '../../src/protocol/views-words.ts';
import { AS_STORED } from '../grid/arrangement.ts';
import { RowsView } from '../grid/rows-view.tsx';
import { Button, Tabs } from '../shared/controls.tsx';
import { Badge, Header } from '../shared/layout.tsx';
import { mount } from '../shared/mount.tsx';
import { Empty } from '../shared/states.tsx';
import { History } from './history.tsx';
import { host } from './host.ts';
import { Profile } from './profile.tsx';
import { QualityTab } from './quality.tsx';
import './table.css';

const TABS = ['rows', 'profile', 'history', 'quality'] as const;

const tabTitle = (tab: (typeof TABS)[number]): string =>
  ({ rows: t('Rows'), profile: t('Profile'), history: t('History'), quality: t('Quality') })[tab];

function Table({ table }: { table: BuiltTablePage }): VNode {
  const { name, committed, writable } = table;
  const [tab, setTab] = useState<(typeof TABS)[number]>('rows');
  const [arrangement, setArrangement] = useState(AS_STORED);
  // Unless the user has gone back in time, the view moves on with each commit.
  const [pinned, pin] = useState(table.opensAt);
  useEffect(() => pin(table.opensAt), [table.opensAt]);
  const version = Math.min(pinned ?? Infinity, table.version);
  const isPast = version < table.version;
  const at = { version, committed: isPast ? '' : committed };

  const travel = (to: number): void => {
    pin(to < table.version ? to : undefined);
    setTab('rows');
  };
  const facts = isPast
    ? [t('The latest is version {0}', table.version)]
    : [countRows(table.rows), t('version {0}', version), committed && formatTime(committed)];
  const content = {
    rows: (
      <RowsView
        host={host}
        label={t('Rows of {0}', name)}
        source={{ table: name, version }}
        revision={at.committed}
        arrangement={arrangement}
        onArrange={setArrangement}
      />
    ),
    profile: <Profile {...at} />,
    history: <History table={table} shown={version} onTravel={travel} />,
    quality: <QualityTab table={name} {...at} />,
  };
  return (
    <div class="fills">
      <Header
        title={name}
        badges={isPast && <Badge tone="warning">{t('As of version {0}', version)}</Badge>}
        facts={[...facts, table.description]}
      >
        <Button secondary icon="notebook" onClick={() => void host.ask('openInNotebook', version)}>
          {t('Open in Notebook')}
        </Button>
        {isPast && writable && (
          <Button secondary icon="history" onClick={() => void host.ask('restore', version)}>
            {t('Restore…')}
          </Button>
        )}
        {isPast && <Button onClick={() => pin(undefined)}>{t('Back to Latest')}</Button>}
      </Header>
      <Tabs label={name} names={TABS} describe={tabTitle} value={tab} onChange={setTab}>
        {content[tab]}
      </Tabs>
    </div>
  );
}

function NotBuilt({ name }: { name: string }): VNode {
  return (
    <Empty icon="table" title={t('{0} is not built yet.', name)}>
      <p>{t('Building it also builds the tables that it reads.')}</p>
      <Button icon="tools" onClick={() => void host.ask('build', null)}>
        {t('Build')}
      </Button>
    </Empty>
  );
}

mount(host, (table) =>
  table.version === null ? <NotBuilt name={table.name} /> : <Table table={table} />,
);
