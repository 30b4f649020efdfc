import type { LiveQueries } from '../protocol/live.ts';
import { GrowingCurves } from '../tracking/growing-curves.ts';
import { bestRun, recentRuns, runSources } from '../tracking/scoped-runs.ts';
import type { Handlers } from './handler.ts';

const growing = new GrowingCurves();

export const liveQueries: Handlers<keyof LiveQueries> = {
  'live/sources': ({ tracking }) => runSources(tracking.database),
  'live/runs': ({ tracking }, { scope, key }) => recentRuns(tracking.database, scope, key),
  'live/best': ({ tracking }, { scope, key }) => bestRun(tracking.database, scope, key),
  'live/curves': ({ tracking }, { curves, most }) =>
    curves.map((curve) => growing.read(tracking.database, curve, most)),
};
