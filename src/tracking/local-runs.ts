import { createReadStream, readFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { placeUnder } from './artifact-paths.ts';
import { kindOf, listArtifacts } from './artifacts.ts';
import { getLoggedModel } from './logged-models.ts';
import { getRun } from './read-runs.ts';
import { findRuns } from './run-search.ts';
import type { RunStore } from './run-store.ts';
import { deleteRunTag, setRunLifecycle, setRunTag, updateRun } from './runs.ts';
import type { TrackingStore } from './tracking-store.ts';

/** A project's own runs. */
export function localRuns(tracking: TrackingStore): RunStore {
  const { database } = tracking;
  return {
    knowsExtremes: true,
    experiments: promised(() => tracking.experiments()),
    search: promised((search) => tracking.search(search)),
    parentsAmong: promised((runIds) =>
      runIds.filter((parent) => findRuns(database, { parent, limit: 1 }).length > 0),
    ),
    run: promised((runId) => tracking.run(runId)),
    index: promised(() => database),
    metricHistory: promised((runId, keys) => tracking.metricHistory(runId, keys)),

    listArtifacts: promised((runId, folder) =>
      listArtifacts(tracking.artifactFolder(runId), folder),
    ),
    async readArtifact(runId, file, mostBytes = Infinity) {
      const place = placeUnder(tracking.artifactFolder(runId), file);
      if (kindOf(place) !== 'file') return undefined;
      return buffer(createReadStream(place, { end: mostBytes - 1 }));
    },
    loggedModels: promised((runId) =>
      (getRun(database, runId).outputs?.model_outputs ?? []).map(({ model_id }) => {
        const { info } = getLoggedModel(database, model_id, { evenDeleted: true });
        const file = placeUnder(tracking.folderOf(info.artifact_uri ?? ''), 'MLmodel');
        return { name: info.name, text: kindOf(file) === 'file' ? readFileSync(file, 'utf8') : '' };
      }),
    ),

    rename: promised((runId, run_name) => updateRun(database, runId, { run_name })),
    setTag: promised((runId, key, value) =>
      value === null
        ? deleteRunTag(database, runId, key)
        : setRunTag(database, runId, { key, value }),
    ),
    setLifecycle: promised((runIds, to) => setRunLifecycle(database, runIds, to)),
  };
}

/** The store answers at once, but its callers expect a failure to come as a rejection. */
function promised<Given extends unknown[], Answer>(
  work: (...given: Given) => Answer,
): (...given: Given) => Promise<Answer> {
  return (...given) => new Promise((resolve) => resolve(work(...given)));
}
