import prometheus from 'prom-client';
import { intactReport } from '../monitoring/report-store.ts';
import { modelName } from '../project/names.ts';
import type { LiveVersion } from '../registry/live-versions.ts';
import type { TrackingStore } from '../tracking/tracking-store.ts';

const LEVELS = { GREEN: 0, YELLOW: 1, RED: 2 };

/** Adds the gauges that come from the registry and from drift reports, and returns what sets them. */
export function modelGauges(
  registry: prometheus.Registry,
): (tracking: TrackingStore, models: LiveVersion[]) => void {
  const gauge = (name: string, help: string, ...labels: string[]): prometheus.Gauge =>
    new prometheus.Gauge({
      name: `medallion_${name}`,
      help,
      labelNames: ['model', ...labels],
      registers: [registry],
    });
  const gauges = {
    version: gauge('production_version', 'The version in Production.'),
    status: gauge('drift_status', 'The last verdict on drift: 0 GREEN, 1 YELLOW, 2 RED.'),
    score: gauge('drift_score_psi', 'PSI of the scores in the last drift report.'),
    feature: gauge('drift_feature_psi', 'PSI of a feature in the last drift report.', 'feature'),
    checked: gauge('drift_checked_timestamp_seconds', 'When the last drift report was made.'),
  };

  return (tracking, models) => {
    for (const each of Object.values(gauges)) each.reset();
    for (const { name: model, version } of models) {
      gauges.version.set({ model }, version);
      // Only a declared model has reports, and any other's name could break the search for them.
      const report = modelName.safeParse(model).success && intactReport(tracking, model);
      // An alert on a version that has been replaced should end.
      if (!report || report.version !== version) continue;
      gauges.status.set({ model }, LEVELS[report.status]);
      gauges.score.set({ model }, report.score.psi);
      gauges.checked.set({ model }, report.checked_at / 1000);
      for (const { name: feature, psi } of report.features) {
        gauges.feature.set({ model, feature }, psi);
      }
    }
  };
}
