import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Run } from '../../src/protocol/runs.ts';
import { Checkbox } from '../shared/controls.tsx';
import { Card } from '../shared/layout.tsx';
import { distinctNames } from '../shared/run-columns.ts';

/** A run's parameters, and the version of each table that it read. */
function settingsOf({ params, inputs }: Run): Map<string, string> {
  const tables = Object.entries(inputs).map(([table, at]) => [table, `version ${at}`] as const);
  return new Map([...tables, ...Object.entries(params)]);
}

export function Differences({ runs }: { runs: Run[] }): VNode {
  const [onlyDifferences, setOnlyDifferences] = useState(true);
  const settings = runs.map(settingsOf);
  const rows = [...new Set(settings.flatMap((one) => [...one.keys()]))]
    .map((name) => ({ name, values: settings.map((one) => one.get(name) ?? '–') }))
    .filter(({ values }) => !onlyDifferences || new Set(values).size > 1);
  const toggle = (
    <Checkbox label="Only what differs" value={onlyDifferences} onChange={setOnlyDifferences} />
  );
  return (
    <Card title="Parameters and data" controls={toggle}>
      {rows.length === 0 ? (
        <p class="muted">These runs had the same parameters and read the same table versions.</p>
      ) : (
        <div class="scrolls" tabIndex={0}>
          <table class="data">
            <thead>
              <tr>
                <th scope="col">Setting</th>
                {distinctNames(runs).map((name) => (
                  <th scope="col">{name}</th>
                ))}
              </tr>
            </thead>
            <tbody>
              {rows.map(({ name, values }) => (
                <tr>
                  <th scope="row">{name}</th>
                  {values.map((value) => (
                    <td>{value}</td>
                  ))}
                </tr>
              ))}
            </tbody>
          </table>
        </div>
      )}
    </Card>
  );
}
