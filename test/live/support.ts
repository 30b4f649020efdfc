import type { Run } from '../../src/protocol/runs.ts';

export function runOf(fields: Partial<Run>): Run {
  return {
    ...{ run_id: 'id', experiment_id: '0', parent_run_id: null, name: 'run', user: 'ana' },
    ...{ status: 'FINISHED', start_time: 0, end_time: null, lifecycle_stage: 'active' },
    ...{ params: {}, metrics: {}, tags: {}, inputs: {} },
    ...fields,
  };
}
