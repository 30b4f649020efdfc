import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { counted } from '../../src/protocol/views-format.ts';
import type { RunTable, RunTableSettings } from '../../src/protocol/views.ts';
import { Button } from '../shared/controls.tsx';
import { Header } from '../shared/layout.tsx';
import { mount } from '../shared/mount.tsx';
import { Empty, Failure } from '../shared/states.tsx';
import { host } from './host.ts';
import './runs.css';
import { Table } from './table.tsx';
import { Actions, Filters } from './toolbar.tsx';

function NoRuns({ filter, deleted }: RunTableSettings): VNode {
  if (filter) return <Empty icon="filter" title="No run passes this filter." />;
  if (deleted) return <Empty icon="trash" title="No run has been deleted." />;
  return (
    <Empty icon="beaker" title="There are no runs yet.">
      <p>Train a model, or run a Python script that uses MLflow in the editor's terminal.</p>
    </Empty>
  );
}

function Runs({ table }: { table: RunTable }): VNode {
  const { runs, columns, settings, problem } = table;
  const [ticked, setTicked] = useState<ReadonlySet<string>>(new Set());
  // A run that a filter has hidden must not be deleted along with those in sight.
  const selected = useMemo(
    () => new Set(runs.map(({ id }) => id).filter((id) => ticked.has(id))),
    [runs, ticked],
  );
  const facts = [
    counted(runs.length, 'run'),
    counted(columns.length, 'column'),
    selected.size > 0 && `${selected.size} selected`,
  ];
  return (
    <div class="runs-page">
      <Header title={`Runs of ${table.title}`} facts={facts}>
        <Button secondary icon="checklist" onClick={() => void host.ask('chooseColumns', null)}>
          Columns…
        </Button>
        <Button secondary icon="export" onClick={() => void host.ask('exportCsv', null)}>
          Export CSV…
        </Button>
      </Header>
      <Filters {...table} />
      <Actions run_ids={[...selected]} deleted={settings.deleted} />
      {problem !== null && <Failure message={problem} />}
      {problem === null && runs.length === 0 && <NoRuns {...settings} />}
      {problem === null && runs.length > 0 && (
        <Table table={table} selected={selected} onSelect={setTicked} />
      )}
    </div>
  );
}

mount(host, (table) => <Runs table={table} />);
