import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Commit } from '../../src/protocol/history.ts';
import type { BuiltTablePage } from '../../src/protocol/views-exploring.ts';
import { formatTime } from '../../src/protocol/views-format.ts';
import { Button } from '../shared/controls.tsx';
import { Loaded } from '../shared/states.tsx';
import { describeCommit } from './describe-commit.ts';
import { host } from './host.ts';

const FIRST_COMMITS = 100;

interface HistoryProps {
  table: BuiltTablePage;
  /** The version that the other tabs show. */
  shown: number;
  onTravel: (version: number) => void;
}

function CommitRow({ commit, table, shown, onTravel }: HistoryProps & { commit: Commit }): VNode {
  const { version, timestamp, operation, engine, data_change } = commit;
  const [summary, ...details] = describeCommit(commit);
  const action = (text: string, label: string, onClick: () => void): VNode => (
    <button class="link" aria-label={label} onClick={onClick}>
      {text}
    </button>
  );
  return (
    <tr aria-current={version === shown}>
      <th scope="row" class="number">
        {version}
      </th>
      <td class="whole" title={timestamp}>
        {formatTime(timestamp)}
      </td>
      <td>
        {operation}
        <p class="muted">{engine}</p>
      </td>
      <td>
        {summary}
        {details.map((line) => (
          <p class="muted">{line}</p>
        ))}
      </td>
      <td>
        <div class="commit-actions">
          {action(t('View'), t('View version {0}', version), () => onTravel(version))}
          {version > 0 &&
            data_change &&
            action(
              t('Changes'),
              t('Changes in version {0}', version),
              () => void host.ask('showChanges', version),
            )}
          {version < table.version &&
            table.writable &&
            action(
              t('Restore…'),
              t('Restore version {0}', version),
              () => void host.ask('restore', version),
            )}
        </div>
      </td>
    </tr>
  );
}

export function History(props: HistoryProps): VNode {
  const [limit, setLimit] = useState(FIRST_COMMITS);
  const history = host.useAnswer('history', { limit }, props.table.committed);
  return (
    <Loaded state={history}>
      {(commits) => (
        <div class="stack tab-page">
          <table class="data history" aria-label={t('Versions')}>
            <thead>
              <tr>
                <th scope="col" class="number">
                  {t('Version')}
                </th>
                <th scope="col">{t('Time')}</th>
                <th scope="col">{t('Operation')}</th>
                <th scope="col">{t('What changed')}</th>
                <th scope="col">{t('Actions')}</th>
              </tr>
            </thead>
            <tbody>
              {commits.map((commit) => (
                <CommitRow key={commit.version} {...props} commit={commit} />
              ))}
            </tbody>
          </table>
          {commits.length === limit && commits.at(-1)?.version !== 0 && (
            <div>
              <Button secondary onClick={() => setLimit(limit * 4)}>
                {t('Show Older Versions')}
              </Button>
            </div>
          )}
        </div>
      )}
    </Loaded>
  );
}
