import { entries, point } from './values.ts';

export async function loggedModels({ same, alike, newRun }) {
  const { experiment_id } = await same('POST experiments/create', { name: 'logged' });
  const run_id = await newRun({ experiment_id, run_name: 'maker', start_time: 1 });
  const ids: string[] = [];
  for (const [index, name] of ['b', 'a', 'c'].entries()) {
    const given = { experiment_id, name, source_run_id: run_id, params: entries({ p: name }) };
    const { model_id } = (await same('POST logged-models', given)).model.info;
    ids.push(model_id);
    const on = index ? { dataset_name: `d${index}`, dataset_digest: 'x' } : {};
    await same('POST runs/log-metric', { run_id, ...point('auc', index / 4), model_id, ...on });
  }
  const model = `logged-models/${ids[0]}`;
  await same('POST logged-models', { experiment_id, name: 'a/b' });
  await same(`POST ${model}/params`, { model_id: ids[0], params: entries({ q: '1' }) });
  await same(`PATCH ${model}/tags`, { tags: entries({ t: '1', u: '2' }) });
  for (const key of ['t', 't']) await same(`DELETE ${model}/tags/${key}`);
  await same(`PATCH ${model}`, { model_id: ids[0], status: 'LOGGED_MODEL_READY' });
  await same(`GET ${model}/artifacts/directories`);
  await same('POST runs/outputs', { run_id, models: [{ model_id: ids[0], step: 3 }] });
  await same('POST runs/log-inputs', { run_id, models: [{ model_id: ids[1] }] });
  await same('GET runs/get', { run_id });
  const search = { experiment_ids: [experiment_id] };
  for (const choice of [
    ...[
      "name = 'a'",
      "status = 'READY'",
      'metrics.auc > 0.1',
      "params.p IN ('a', 'c')",
      "tags.u = '2'",
    ].map((filter) => ({ filter })),
    { datasets: [{ dataset_name: 'd1', dataset_digest: 'x' }] },
    { order_by: [{ field_name: 'name' }] },
    { order_by: [{ field_name: 'metrics.auc', ascending: false, dataset_name: 'd1' }] },
  ]) {
    await same('POST logged-models/search', { ...search, ...choice });
  }
  await alike('POST logged-models/search', { ...search, order_by: [{ field_name: 'none' }] });
  await same(`DELETE ${model}`);
  await same(`GET ${model}`);
  await same(`GET ${model}`, { allow_deleted: 'true' });
}

export async function registry({ same, alike, newRun }) {
  const name = 'churn';
  const run_id = await newRun({ run_name: 'source' });
  await same('POST registered-models/create', {
    name,
    description: 'd',
    tags: entries({ a: '1' }),
  });
  for (const each of [name, 'a/b', '..', 'other'])
    await same('POST registered-models/create', { name: each });
  for (const source of [
    `runs:/${run_id}/m`,
    's3://bucket/m',
    'models:/churn/1',
    '/tmp',
    's3://b/../m',
  ]) {
    await same('POST model-versions/create', {
      name,
      source,
      run_id,
      tags: entries({ s: source }),
    });
  }
  await same('POST model-versions/create', { name, source: 's3://bucket/no-run' });
  await same('POST model-versions/create', { name: 'none', source: 's3://bucket/m' });
  for (const version of ['3', '9', 'x'])
    await same('GET model-versions/get-download-uri', { name, version });
  for (const [version, stage, archive_existing_versions] of [
    ['1', 'production', false],
    ['2', 'Production', false],
    ['3', 'Production', true],
    ['4', 'Staging', false],
    ['4', 'Live', false],
  ]) {
    await same('POST model-versions/transition-stage', {
      name,
      version,
      stage,
      archive_existing_versions,
    });
  }
  for (const alias of ['champion', 'latest', 'v1', 'a b']) {
    await same('POST registered-models/alias', { name, alias, version: '4' });
    await same('GET registered-models/alias', { name, alias });
  }
  const version = { name, version: '2' };
  await same('PATCH model-versions/update', { ...version, description: 'second' });
  await same('POST model-versions/set-tag', { ...version, key: 'k', value: '' });
  await same('DELETE model-versions/delete-tag', { ...version, key: 's' });
  await same('POST registered-models/set-tag', { name, key: 'b', value: '2' });
  await same('DELETE registered-models/delete-tag', { name, key: 'a' });
  await same('PATCH registered-models/update', { name, description: 'new' });
  await same('POST registered-models/get-latest-versions', { name, stages: ['Staging'] });
  const notPrompt = "tag.`mlflow.prompt.is_prompt` != 'true'";
  for (const filter of [notPrompt, "name ILIKE 'CH%'", "tags.b = '2'"]) {
    await same('GET registered-models/search', { filter, order_by: ['name DESC'] });
  }
  for (const filter of [
    notPrompt,
    `run_id IN ('${run_id}')`,
    "version_number = '2'",
    "source_path LIKE 's3%'",
  ]) {
    await same('GET model-versions/search', {
      filter,
      max_results: 2,
      order_by: ['version_number'],
    });
  }
  await alike('GET model-versions/search', { filter: "stage = 'Staging'" });
  await same('DELETE model-versions/delete', { name, version: '4' });
  await same('POST model-versions/create', { name, source: 's3://bucket/fifth' });
  await alike('POST registered-models/rename', { name, new_name: 'other' });
  await same('POST registered-models/rename', { name, new_name: 'renamed' });
  await same('DELETE registered-models/delete', { name: 'renamed' });
  await same('GET registered-models/get', { name: 'renamed' });
  await same('GET model-versions/search', { filter: "name = 'renamed'" });
}
