import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { BuiltTablePage } from '../../src/protocol/views-exploring.ts';
import { counted, formatTime } from '../../src/protocol/views-format.ts';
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

const TABS = ['Rows', 'Profile', 'History', 'Quality'] as const;

function Table({ table }: { table: BuiltTablePage }): VNode {
  const { name, committed, writable } = table;
  const [tab, setTab] = useState<(typeof TABS)[number]>('Rows');
  const [arrangement, setArrangement] = useState(AS_STORED);
  // Unless the user has gone back in time, the view moves on with each commit.
  const [pinned, pin] = useState(table.opensAt);
  useEffect(() => pin(table.opensAt), [table.opensAt]);
  const version = Math.min(pinned ?? Infinity, table.version);
  const isPast = version < table.version;
  const at = { version, committed: isPast ? '' : committed };

  const travel = (to: number): void => {
    pin(to < table.version ? to : undefined);
    setTab('Rows');
  };
  const facts = isPast
    ? [`The latest is version ${table.version}`]
    : [counted(table.rows, 'row'), `version ${version}`, committed && formatTime(committed)];
  const content = {
    Rows: (
      <RowsView
        host={host}
        label={`Rows of ${name}`}
        source={{ table: name, version }}
        revision={at.committed}
        arrangement={arrangement}
        onArrange={setArrangement}
      />
    ),
    Profile: <Profile {...at} />,
    History: <History table={table} shown={version} onTravel={travel} />,
    Quality: <QualityTab table={name} {...at} />,
  };
  return (
    <div class="fills">
      <Header
        title={name}
        badges={isPast && <Badge tone="warning">As of version {version}</Badge>}
        facts={[...facts, table.description]}
      >
        {isPast && writable && (
          <Button secondary icon="history" onClick={() => void host.ask('restore', version)}>
            Restore…
          </Button>
        )}
        {isPast && <Button onClick={() => pin(undefined)}>Back to Latest</Button>}
      </Header>
      <Tabs label={name} names={TABS} value={tab} onChange={setTab}>
        {content[tab]}
      </Tabs>
    </div>
  );
}

function NotBuilt({ name }: { name: string }): VNode {
  return (
    <Empty icon="table" title={`${name} is not built yet.`}>
      <p>Building it also builds the tables that it reads.</p>
      <Button icon="tools" onClick={() => void host.ask('build', null)}>
        Build
      </Button>
    </Empty>
  );
}

mount(host, (table) =>
  table.version === null ? <NotBuilt name={table.name} /> : <Table table={table} />,
);
