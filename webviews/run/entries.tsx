import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import type { Run } from '../../src/protocol/runs.ts';
import { sentence } from '../shared/sentence.ts';
import { host } from './host.ts';

type Entry = readonly [name: string, value: string];

export function Entries({ entries, whenNone }: { entries: Entry[]; whenNone: string }): VNode {
  if (entries.length === 0) return <p class="muted">{whenNone}</p>;
  return (
    <dl class="parameters">
      {entries.map(([name, value]) => (
        <div>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

export function TablesRead({ run }: { run: Run }): VNode[] {
  return Object.entries(run.inputs).map(([table, version]) => (
    <p class="muted">
      {sentence(
        t('Read version {0} of {1}'),
        version,
        <button class="link" onClick={() => void host.ask('openTable', { table, version })}>
          {table}
        </button>,
      )}
    </p>
  ));
}
