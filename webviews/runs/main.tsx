import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { countColumns, countRuns } from '../../src/protocol/views-words.ts';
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
  if (filter) return <Empty icon="filter" title={t('No run passes this filter.')} />;
  if (deleted) return <Empty icon="trash" title={t('No run has been deleted.')} />;
  return (
    <Empty icon="beaker" title={t('There are no runs yet.')}>
      <p>{t("Train a model, or run a Python script that uses MLflow in the editor's terminal.")}</p>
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
    countRuns(runs.length),
    countColumns(columns.length),
    selected.size > 0 && t({ message: '{0} selected', args: [selected.size], comment: 'runs' }),
  ];
  return (
    <div class="runs-page">
      <Header title={t('Runs of {0}', table.title)} facts={facts}>
        <Button secondary icon="checklist" onClick={() => void host.ask('chooseColumns', null)}>
          {t('Columns…')}
        </Button>
        <Button secondary icon="export" onClick={() => void host.ask('exportCsv', null)}>
          {t('Export CSV…')}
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
