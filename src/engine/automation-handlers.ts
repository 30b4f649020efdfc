import type { Outcome } from '../automation/compose-alerts.ts';
import { fromProblem } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import { loadProject } from '../project/load.ts';
import type { AutomationJobs, AutomationQueries } from '../protocol/automation.ts';
import type { RunOptions } from '../protocol/pipeline.ts';
import type { Handlers } from './handler.ts';
import { runInOwnProcess } from './job-process.ts';
import type { OpenProject } from './open-project.ts';

export const automationQueries: Handlers<keyof AutomationQueries> = {
  async 'alerts/list'({ tracking }, range) {
    return (await import('../automation/alert-log.ts')).listAlerts(tracking, range);
  },
};

export const automationJobs: Handlers<keyof AutomationJobs> = {
  async 'schedule/start'(open, options, task) {
    const { keepSchedule } = await import('../automation/scheduler.ts');
    const { raiseAlerts } = await import('../automation/raise-alerts.ts');
    const runs = await keepSchedule(
      {
        load: () => loadProject(open.folder, open.overrides),
        run: () => runApart(open, {}, task),
        async raise(project, outcome) {
          const alerts = await raiseAlerts(open, project, { outcome }, task);
          open.closeTracking();
          return alerts;
        },
      },
      options,
      task,
    );
    return { runs };
  },

  async 'schedule/once'(open, options, task) {
    const { raiseAlerts } = await import('../automation/raise-alerts.ts');
    const outcome = await runApart(open, options, task);
    task.signal.throwIfAborted();
    await raiseAlerts(open, open.project, { outcome, isPart: !!options.only }, task);
    if ('problem' in outcome) throw fromProblem(outcome.problem);
    return outcome.result;
  },

  async 'alerts/test'({ project }) {
    const { sendTestAlert } = await import('../automation/raise-alerts.ts');
    return { sent: await sendTestAlert(project) };
  },

  async 'generate/airflow'(open, options) {
    const { generateAirflow } = await import('../automation/airflow.ts');
    return generateAirflow(open, open.overrides, options);
  },

  async 'generate/databricks'({ project, overrides }, options) {
    const { generateBundle } = await import('../automation/databricks-bundle.ts');
    return generateBundle(project, overrides, options);
  },

  async 'generate/ci'({ project }, options) {
    return (await import('../automation/ci-workflow.ts')).generateWorkflow(project, options);
  },
};

async function runApart(
  { folder, overrides }: OpenProject,
  options: RunOptions,
  task: Task,
): Promise<Outcome> {
  const params = { ...options, scheduled: true };
  const call = { id: 0, method: 'pipeline/run', folder, params, overrides } as const;
  return (await runInOwnProcess(call, task)) as Outcome;
}
