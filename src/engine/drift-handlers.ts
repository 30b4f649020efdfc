import type { DriftQueries } from '../protocol/drift.ts';
import type { Handlers } from './handler.ts';

export const driftQueries: Handlers<keyof DriftQueries> = {
  async 'drift/latest'({ tracking }, { model }) {
    const { latestReport } = await import('../monitoring/report-store.ts');
    return latestReport(tracking, model) ?? null;
  },

  async 'drift/report'({ runs }, { run_id }) {
    const { reportOfRun } = await import('../monitoring/report-store.ts');
    return reportOfRun(runs, run_id);
  },

  async 'drift/html'({ runs }, { run_id }) {
    const { reportOfRun } = await import('../monitoring/report-store.ts');
    const { reportHtml } = await import('../monitoring/html/report-html.ts');
    return reportHtml(await reportOfRun(runs, run_id));
  },
};
