import path from 'node:path';
import { pathToFileURL } from 'node:url';
import {
  createExperiment,
  deleteExperimentTag,
  experimentNamed,
  getExperiment,
  renameExperiment,
  searchExperiments,
  setExperimentLifecycle,
  setExperimentTag,
} from '../../tracking/experiments.ts';
import { absent, invalid } from '../../tracking/refusals.ts';
import { datasetSummaries } from '../../tracking/run-inputs.ts';
import type { Fields } from './fields.ts';
import { pageAs, unlessEmpty, type Routes } from './route.ts';

const MOST_EXPERIMENTS_SUMMARISED = 20;

const idIn = (given: Fields): string => given.required('experiment_id');

export const experimentRoutes: Routes = {
  'POST experiments/create'(given, { database, workingFolder }) {
    const name = given.required('name');
    const location = given.text('artifact_location');
    const artifact_location = location && absoluteLocation(location, workingFolder);
    const tags = given.entries('tags');
    return { experiment_id: createExperiment(database, { name, artifact_location, tags }) };
  },

  'GET experiments/get': (given, { database }) => ({
    experiment: getExperiment(database, idIn(given)),
  }),

  'GET experiments/get-by-name'(given, { database }) {
    const name = given.required('experiment_name');
    const experiment = experimentNamed(database, name);
    if (!experiment) throw absent(`Could not find experiment with name '${name}'`);
    return { experiment };
  },

  'GET|POST experiments/search'(given, { database }) {
    const search = { ...given.search(), view_type: given.view('view_type') };
    return pageAs('experiments', searchExperiments(database, search));
  },

  'POST experiments/update': (given, { database }) =>
    renameExperiment(database, idIn(given), given.required('new_name')),

  'POST experiments/delete': (given, { database }) =>
    setExperimentLifecycle(database, idIn(given), 'deleted'),

  'POST experiments/restore': (given, { database }) =>
    setExperimentLifecycle(database, idIn(given), 'active'),

  'POST experiments/set-experiment-tag': (given, { database }) =>
    setExperimentTag(database, idIn(given), given.entry()),

  'POST experiments/delete-experiment-tag': (given, { database }) =>
    deleteExperimentTag(database, idIn(given), given.required('key')),

  'POST experiments/search-datasets'(given, { database }) {
    const ids = given.texts('experiment_ids');
    if (ids.length === 0) {
      throw invalid('SearchDatasets request must specify at least one experiment_id.');
    }
    if (ids.length > MOST_EXPERIMENTS_SUMMARISED) {
      throw invalid(
        `SearchDatasets request cannot specify more than ${MOST_EXPERIMENTS_SUMMARISED} ` +
          `experiment_ids. Received ${ids.length} experiment_ids.`,
      );
    }
    return { dataset_summaries: unlessEmpty(datasetSummaries(database, ids)) };
  },
};

/** Clients write to such a place themselves. This server never reads or writes there. */
function absoluteLocation(location: string, workingFolder: string): string {
  if (location.includes('#')) {
    throw invalid("'artifact_location' URL can't include fragments or params.");
  }
  if (/(\.|%2e){2}/i.test(location.split('?')[1] ?? '')) throw invalid('Invalid query string');
  if (location.startsWith('runs:')) {
    throw invalid(`Artifact location cannot be a runs:/ URI. Given: '${location}'`);
  }
  if (/^[a-z][\w+.-]+:/i.test(location)) return location;
  const folder = path.resolve(workingFolder, location);
  // A client would take a drive's letter for a scheme.
  return process.platform === 'win32' ? pathToFileURL(folder).href : folder;
}
