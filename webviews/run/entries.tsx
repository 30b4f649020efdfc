import type { VNode } from 'preact';
import type { Run } from '../../src/protocol/runs.ts';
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
      Read version {version} of{' '}
      <button class="link" onClick={() => void host.ask('openTable', { table, version })}>
        {table}
      </button>
    </p>
  ));
}
