import { t } from '@vscode/l10n';
import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { ModelVersion } from '../../src/protocol/models.ts';
import type { ErrorGroup, ErrorSummary } from '../../src/protocol/registry.ts';
import { formatNumber } from '../../src/protocol/views-format.ts';
import { countRows, describeLearned, sentences } from '../../src/protocol/views-words.ts';
import { CellText } from '../shared/cell-text.tsx';
import { Dropdown, TextField } from '../shared/controls.tsx';
import { SortedTable, type TableColumn } from '../shared/sorted-table.tsx';
import { Loaded } from '../shared/states.tsx';
import { host } from './host.ts';

function numbers(
  title: string,
  value: (group: ErrorGroup) => number | undefined,
): TableColumn<ErrorGroup> {
  return { title, numeric: true, value, cell: (group) => formatNumber(value(group)) };
}

function Groups({ by, rows, learned_rows, groups }: ErrorSummary): VNode {
  const names = Object.keys(groups[0]?.metrics ?? {});
  const columns: TableColumn<ErrorGroup>[] = [
    {
      title: by,
      value: (group) => groups.indexOf(group),
      cell: ({ value }) => <CellText value={value} />,
    },
    numbers(t('Rows'), ({ rows }) => rows),
    ...names.map((name) => numbers(name, ({ metrics }) => metrics[name])),
  ];
  return (
    <>
      <p class="muted">
        {sentences(
          t('Measured on {0}.', countRows(rows)),
          learned_rows > 0 && describeLearned(learned_rows),
        )}
      </p>
      {groups.length > 0 && (
        <SortedTable label={t('Errors by {0}', by)} rows={groups} columns={columns} />
      )}
    </>
  );
}

interface Props {
  versions: ModelVersion[];
  first: ModelVersion;
}

function Summary({ versions, first, columns }: Props & { columns: string[] }): VNode {
  const [version, setVersion] = useState(first.version);
  const [by, setBy] = useState(columns[0] ?? '');
  const [where, setWhere] = useState('');
  const summary = host.useAnswer('errors', { version, by, where: where.trim() || undefined });
  return (
    <div class="stack">
      <div class="row choices">
        <Dropdown label={t('By')} value={by} options={columns} onChange={setBy} />
        <Dropdown
          label={t('Version')}
          value={version}
          options={versions.map((each) => each.version).reverse()}
          onChange={setVersion}
        />
        <TextField
          label={t('Rows, as a SQL condition')}
          placeholder={t('The rows to score')}
          value={where}
          onChange={setWhere}
        />
      </div>
      <Loaded state={summary} waiting={t('Predicting the rows whose target is known…')}>
        {(found) => <Groups {...found} />}
      </Loaded>
    </div>
  );
}

export function Errors(props: Props): ComponentChildren {
  const columns = host.useAnswer('columns', null);
  const inputs = props.first.signature.map(({ name }) => name);
  return (
    <Loaded state={columns}>
      {(names) => <Summary {...props} columns={[...new Set([...names, ...inputs])]} />}
    </Loaded>
  );
}
