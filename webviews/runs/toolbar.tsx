import type { VNode } from 'preact';
import type { RunCommand, RunTable, RunTableSettings } from '../../src/protocol/views.ts';
import { Button, Checkbox, Dropdown, TextField } from '../shared/controls.tsx';
import { host } from './host.ts';

const EVERY_EXPERIMENT = '';
const SUMMARY_NAMES = { last: 'Last value', min: 'Minimum', max: 'Maximum' };

const change = (changed: Partial<RunTableSettings>): void => void host.ask('change', changed);

export function Filters({ settings, experiments, summaries }: RunTable): VNode {
  const names = new Map(experiments.map(({ experiment_id, name }) => [experiment_id, name]));
  const toggle = (label: string, key: 'differencesOnly' | 'nested' | 'deleted'): VNode => (
    <Checkbox label={label} value={settings[key]} onChange={(value) => change({ [key]: value })} />
  );
  return (
    <>
      <TextField
        label="Filter"
        placeholder="metrics.rmse < 2 AND params.max_depth = '8'"
        value={settings.filter}
        onChange={(filter) => change({ filter })}
      />
      <div class="row options">
        <Dropdown
          label="Experiment"
          value={settings.experiment_id ?? EVERY_EXPERIMENT}
          options={[EVERY_EXPERIMENT, ...names.keys()]}
          describe={(id) => names.get(id) ?? 'All'}
          onChange={(experiment_id) => change({ experiment_id })}
        />
        <Dropdown
          label="Metrics"
          value={settings.summary}
          options={summaries}
          describe={(summary) => SUMMARY_NAMES[summary]}
          onChange={(summary) => change({ summary })}
        />
        {toggle('Only what differs', 'differencesOnly')}
        {toggle('Nest runs', 'nested')}
        {toggle('Deleted runs', 'deleted')}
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
  if (deleted) return <div class="row">{action('Restore', 'discard', 'restoreRuns')}</div>;
  return (
    <div class="row">
      {action('Compare', 'git-compare', 'compareRuns')}
      {action('Rename…', 'edit', 'renameRun', 1)}
      {action('Note…', 'note', 'noteRun', 1)}
      {action('Tag…', 'tag', 'tagRuns')}
      {action('Delete', 'trash', 'deleteRuns')}
    </div>
  );
}
