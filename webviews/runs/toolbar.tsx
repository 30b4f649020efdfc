import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import type { RunCommand, RunTable, RunTableSettings } from '../../src/protocol/views.ts';
import { Button, Checkbox, Dropdown, TextField } from '../shared/controls.tsx';
import { host } from './host.ts';

const EVERY_EXPERIMENT = '';
const summaryName = (summary: RunTableSettings['summary']): string =>
  ({ last: t('Last value'), min: t('Minimum'), max: t('Maximum') })[summary];

const change = (changed: Partial<RunTableSettings>): void => void host.ask('change', changed);

export function Filters({ settings, experiments, summaries }: RunTable): VNode {
  const names = new Map(experiments.map(({ experiment_id, name }) => [experiment_id, name]));
  const toggle = (label: string, key: 'differencesOnly' | 'nested' | 'deleted'): VNode => (
    <Checkbox label={label} value={settings[key]} onChange={(value) => change({ [key]: value })} />
  );
  return (
    <>
      <TextField
        label={t('Filter')}
        // Not translated: it is a filter.
        placeholder="metrics.rmse < 2 AND params.max_depth = '8'"
        value={settings.filter}
        onChange={(filter) => change({ filter })}
      />
      <div class="row options">
        <Dropdown
          label={t('Experiment')}
          value={settings.experiment_id ?? EVERY_EXPERIMENT}
          options={[EVERY_EXPERIMENT, ...names.keys()]}
          describe={(id) => names.get(id) ?? t('All')}
          onChange={(experiment_id) => change({ experiment_id })}
        />
        <Dropdown
          label={t('Metrics')}
          value={settings.summary}
          options={summaries}
          describe={summaryName}
          onChange={(summary) => change({ summary })}
        />
        {toggle(t('Only what differs'), 'differencesOnly')}
        {toggle(t('Nest runs'), 'nested')}
        {toggle(t('Deleted runs'), 'deleted')}
      </div>
    </>
  );
}

export function Actions({ run_ids, deleted }: { run_ids: string[]; deleted: boolean }): VNode {
  const action = (label: string, icon: string, command: RunCommand, most = Infinity): VNode => (
    <Button
      secondary={command !== 'compareRuns'}
      icon={icon}
      disabled={run_ids.length === 0 || run_ids.length > most}
      onClick={() => void host.ask('act', { command, run_ids })}
    >
      {label}
    </Button>
  );
  if (deleted) return <div class="row">{action(t('Restore'), 'discard', 'restoreRuns')}</div>;
  return (
    <div class="row">
      {action(t('Compare'), 'git-compare', 'compareRuns')}
      {action(t('Rename…'), 'edit', 'renameRun', 1)}
      {action(t('Note…'), 'note', 'noteRun', 1)}
      {action(t('Tag…'), 'tag', 'tagRuns')}
      {action(t('Delete'), 'trash', 'deleteRuns')}
    </div>
  );
}
