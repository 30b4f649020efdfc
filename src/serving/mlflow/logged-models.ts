import { LOGGED_MODEL_STATUSES } from '../../tracking/entities.ts';
import { searchLoggedModels } from '../../tracking/logged-model-search.ts';
import {
  createLoggedModel,
  deleteLoggedModelTag,
  getLoggedModel,
  logModelParams,
  setLoggedModelTags,
  updateLoggedModel,
} from '../../tracking/logged-models.ts';
import type { Fields } from './fields.ts';
import { pageAs, unlessEmpty, type Routes, type Scope } from './route.ts';

export const modelIdIn = ({ exchange }: Scope): string => exchange.req.param('id') ?? '';

const datasetIn = (given: Fields): { dataset_name?: string; dataset_digest?: string } => ({
  dataset_name: given.text('dataset_name'),
  dataset_digest: given.text('dataset_digest'),
});

export const loggedModelRoutes: Routes = {
  'POST logged-models'(given, { database }) {
    const info = {
      experiment_id: given.required('experiment_id'),
      name: given.text('name'),
      model_type: given.text('model_type') ?? '',
      source_run_id: given.text('source_run_id') ?? '',
      tags: given.entries('tags'),
    };
    const modelId = createLoggedModel(database, info, given.entries('params'));
    return { model: getLoggedModel(database, modelId) };
  },

  'POST logged-models/search'(given, { database }) {
    const page = searchLoggedModels(database, {
      ...given.paging(),
      experiment_ids: unlessEmpty(given.texts('experiment_ids')) ?? given.missing('experiment_ids'),
      datasets: given.objects('datasets').map(datasetIn),
      order_by: given.objects('order_by').map((order) => ({
        field_name: order.required('field_name'),
        ascending: order.flag('ascending') ?? true,
        ...datasetIn(order),
      })),
    });
    return pageAs('models', page);
  },

  'GET logged-models/:id'(given, scope) {
    const evenDeleted = given.flag('allow_deleted');
    return { model: getLoggedModel(scope.database, modelIdIn(scope), { evenDeleted }) };
  },

  'PATCH logged-models/:id'(given, scope) {
    const status = given.choice('status', LOGGED_MODEL_STATUSES) ?? given.missing('status');
    updateLoggedModel(scope.database, modelIdIn(scope), { status });
    return { model: getLoggedModel(scope.database, modelIdIn(scope), { evenDeleted: true }) };
  },

  'DELETE logged-models/:id': (_, scope) =>
    updateLoggedModel(scope.database, modelIdIn(scope), { lifecycle: 'deleted' }),

  'POST logged-models/:id/params': (given, scope) =>
    logModelParams(scope.database, modelIdIn(scope), given.entries('params')),

  'PATCH logged-models/:id/tags': (given, scope) =>
    setLoggedModelTags(scope.database, modelIdIn(scope), given.entries('tags')),

  'DELETE logged-models/:id/tags/:key{.+}': (_, scope) =>
    deleteLoggedModelTag(scope.database, modelIdIn(scope), scope.exchange.req.param('key') ?? ''),
};
