import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Run } from '../../src/protocol/runs.ts';
import { Checkbox } from '../shared/controls.tsx';
import { Card } from '../shared/layout.tsx';
import { describeCommit, distinctNames } from '../shared/run-columns.ts';

const MOST_SHOWN = { runs: 50, settings: 300 };
const cutHint = (): string =>
  t(
    'Up to {0} runs and {1} settings. The run table has them all.',
    MOST_SHOWN.runs,
    MOST_SHOWN.settings,
  );

/** A run's code, the version of each table that it read, and its parameters. */
function settingsOf(run: Run): Map<string, string> {
  const commit = describeCommit(run);
  const tables = Object.entries(run.inputs).map(
    ([table, at]) => [table, t('version {0}', at)] as const,
  );
  return new Map([
    ...(commit ? [[t('git commit'), commit] as const] : []),
    ...tables,
    ...Object.entries(run.params),
  ]);
}

export function Differences({ runs }: { runs: Run[] }): VNode {
  const [onlyDifferences, setOnlyDifferences] = useState(true);
  const settings = runs.map(settingsOf);
  const rows = [...new Set(settings.flatMap((one) => [...one.keys()]))]
    .map((name) => ({ name, values: settings.map((one) => one.get(name) ?? '–') }))
    .filter(({ values }) => !onlyDifferences || new Set(values).size > 1);
  const isCut = runs.length > MOST_SHOWN.runs || rows.length > MOST_SHOWN.settings;
  const toggle = (
    <Checkbox
      label={t('Only what differs')}
      value={onlyDifferences}
      onChange={setOnlyDifferences}
    />
  );
  return (
    <Card title={t('Parameters and data')} hint={isCut ? cutHint() : undefined} controls={toggle}>
      {rows.length === 0 ? (
        <p class="muted">{t('These runs had the same parameters, code and table versions.')}</p>
      ) : (
        <div class="scrolls" tabIndex={0}>
          <table class="data">
            <thead>
              <tr>
                <th scope="col">{t('Setting')}</th>
                {distinctNames(runs)
                  .slice(0, MOST_SHOWN.runs)
                  .map((name) => (
                    <th scope="col">{name}</th>
                  ))}
              </tr>
            </thead>
            <tbody>
              {rows.slice(0, MOST_SHOWN.settings).map(({ name, values }) => (
                <tr>
                  <th scope="row">{name}</th>
                  {values.slice(0, MOST_SHOWN.runs).map((value) => (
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
