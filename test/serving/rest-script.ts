import { FILES } from './support.ts';

/**
 * Requests to send to any MLflow server. Each helper records the answer: `same` whole, and
 * `alike` by status and code only, where our message is worded differently on purpose.
 */

const entries = (record) => Object.entries(record).map(([key, value]) => ({ key, value }));
const point = (key, value, step = 0, timestamp = 5) => ({ key, value, step, timestamp });

export async function experiments({ same, alike }) {
  const tags = entries({ team: 'São Paulo', empty: '' });
  const { experiment_id } = await same('POST experiments/create', { name: 'Ação', tags });
  const id = { experiment_id };
  const remote = { name: 'remote', artifact_location: 's3://bucket/x/' };
  const other = await same('POST experiments/create', remote);
  await same('POST runs/create', { ...other, run_name: 'far', start_time: 1 });
  await alike('POST experiments/create', { name: 'Ação' });
  await alike('POST experiments/create', { name: 7 });
  await alike('POST experiments/create', {});
  await same('POST experiments/create', { name: ' ' });
  await same('POST experiments/create', { name: 'x'.repeat(501) });
  await same('POST experiments/create', { name: 'r', artifact_location: 'runs:/a/b' });
  await same('GET experiments/get', id);
  for (const bad of ['99', 'x']) await same('GET experiments/get', { experiment_id: bad });
  for (const experiment_name of ['Ação', 'Default', 'none']) {
    await same('GET experiments/get-by-name', { experiment_name });
  }
  await same('POST experiments/set-experiment-tag', { ...id, key: 'k', value: 'a\nb' });
  await same('POST experiments/set-experiment-tag', { ...id, key: 'k', value: 'v'.repeat(20_001) });
  await same('POST experiments/delete-experiment-tag', { ...id, key: 'empty' });
  await same('POST experiments/delete-experiment-tag', { ...id, key: 'empty' });
  await same('POST experiments/update', { ...id, new_name: 'Renamed' });
  const { run } = await same('POST runs/create', { ...id, run_name: 'in', start_time: 1 });
  for (const route of ['restore', 'delete', 'delete']) await same(`POST experiments/${route}`, id);
  await same('GET runs/get', { run_id: run.info.run_id });
  await same('POST runs/create', id);
  for (const view_type of ['ACTIVE_ONLY', 'DELETED_ONLY', 'ALL']) {
    await same('GET experiments/search', { view_type, max_results: 9 });
  }
  await same('POST experiments/restore', id);
  const search = { view_type: 'ALL', max_results: 2, order_by: ['name DESC'] };
  const { next_page_token } = await same('POST experiments/search', search);
  await same('POST experiments/search', { ...search, page_token: next_page_token });
  await same('POST experiments/search', { ...search, max_results: 0 });
  for (const filter of [
    "name ILIKE 're%'",
    "attribute.name LIKE 're%'",
    "tags.team ILIKE '%paulo'",
    'tag.team IS NULL AND creation_time > 5',
    "experiment_id IN ('0', '2')",
  ]) {
    await same('POST experiments/search', { ...search, filter });
  }
  await alike('POST experiments/search', { ...search, filter: "params.a = 'b'" });
}

export async function logging({ same, alike }) {
  const tags = entries({ 'mlflow.runName': 'first', note: '"quoted" \\ \u2028 🙂' });
  const start = { experiment_id: '0', user_id: 'ana', start_time: '7', tags };
  const id = { run_id: (await same('POST runs/create', start)).run.info.run_id };
  await same('POST runs/create', { ...start, run_name: 'other' });
  await same('POST runs/create', { experiment_id: '77' });
  await same('GET runs/get', { run_id: 'none' });
  for (const value of ['1', '1', '2'])
    await same('POST runs/log-parameter', { ...id, key: 'p', value });
  await same('POST runs/log-parameter', { ...id, key: 'long', value: '🙂'.repeat(6001) });
  for (const key of ['a b/ç:d', 'a?', '../a', 'a//b', 'a/', '.', '/a', 'k'.repeat(251)]) {
    await same('POST runs/set-tag', { ...id, key, value: 'v' });
    await same('POST runs/log-parameter', { ...id, key, value: 'v' });
    await same('POST runs/log-metric', { ...id, ...point(key, 1) });
  }
  await same('POST runs/log-metric', { ...id, ...point('m', 1.5, 0, -1) });
  for (const wrong of [{ step: 'x' }, { timestamp: null }, { key: 3 }, { run_id: null }]) {
    await alike('POST runs/log-metric', { ...id, ...point('m', 1), ...wrong });
  }
  const metrics = [
    ...[point('m', 3, 2, 9), point('m', 1, 2, 9), point('m', 8, 1, 99), point('m', 3, 2, 9)],
    ...[point('nan', 'NaN'), point('up', 'Infinity'), point('down', '-Infinity')],
    ...[point('tiny', 5e-324), point('third', 1 / 3, -4)],
    ...Array.from({ length: 22 }, (_, step) => point('curve', step / 7, step, 50 - step)),
  ];
  const batch = {
    ...id,
    metrics,
    params: entries({ q: '' }),
    tags: entries({ t: 'x'.repeat(8001) }),
  };
  await same('POST runs/log-batch', batch);
  await same('POST runs/log-batch', batch);
  await same('POST runs/log-batch', { ...id, params: entries({ q: 'new', fresh: '1' }) });
  await same('POST runs/log-batch', {
    ...id,
    params: [...entries({ d: '1' }), ...entries({ d: '1' })],
  });
  await same('POST runs/log-batch', { ...id, metrics: Array(1001).fill(point('m', 1)) });
  await alike('POST runs/log-batch', { ...id, metrics: [{ key: 'm', value: 1 }] });
  await alike('POST runs/log-batch', { ...id, tags: 'text' });

  for (const metric_key of ['m', 'nan', 'up', 'none']) {
    await same('GET metrics/get-history', { ...id, metric_key });
  }
  const curve = { ...id, metric_key: 'curve', max_results: 11 };
  const page_token = (await same('GET metrics/get-history', curve)).next_page_token;
  await same('GET metrics/get-history', { ...curve, page_token });
  await same('GET /ajax-api/2.0/mlflow/metrics/get-history-bulk', curve);
  for (const range of [{}, { start_step: 3, end_step: 12 }, { start_step: 3 }]) {
    const sample = { run_ids: [id.run_id], metric_key: 'curve', max_results: 7, ...range };
    await same('GET metrics/get-history-bulk-interval', sample);
  }

  const dataset = { name: 'd', digest: '1', source_type: 'local', source: '{}', profile: '{}' };
  const input = { dataset, tags: entries({ a: 'b', 'mlflow.data.context': 'train' }) };
  await same('POST runs/log-inputs', { ...id, datasets: [input, input] });
  await same('POST runs/log-inputs', {
    ...id,
    datasets: [{ dataset: { ...dataset, digest: 'x'.repeat(37) } }],
  });
  await same('POST /ajax-api/2.0/mlflow/experiments/search-datasets', { experiment_ids: ['0'] });
  await same('POST runs/set-tag', { ...id, key: 'mlflow.runName', value: 'second' });
  await same('POST runs/update', { ...id, status: 'FINISHED', end_time: 20 });
  await same('POST runs/update', { run_uuid: id.run_id, run_name: 'third' });
  for (const key of ['t', 't']) await same('POST runs/delete-tag', { ...id, key });
  await same('POST runs/delete', id);
  await same('POST runs/set-tag', { ...id, key: 'late', value: '' });
  await same('POST runs/restore', id);
  await same('GET runs/get', id);
}

export async function searching({ same, alike }) {
  const { experiment_id } = await same('POST experiments/create', { name: 'search' });
  const ids: string[] = [];
  for (const [index, loss] of [2, 10, 'NaN', undefined, '-Infinity', 2].entries()) {
    const start = {
      experiment_id,
      run_name: `run ${index}`,
      start_time: index + 1,
      user_id: `u${index % 2}`,
    };
    const { run_id } = (await same('POST runs/create', start)).run.info;
    ids.push(run_id);
    await same('POST runs/log-batch', {
      run_id,
      metrics: loss ? [point('loss', loss), point('val loss', index)] : [],
      params: entries(
        index < 4 ? { depth: String(8 + index), city: ['Roma', 'roma'][index % 2] } : {},
      ),
      tags: entries(index % 3 ? { 'my.tag': "it's" } : {}),
    });
    const dataset = { name: `d${index % 2}`, digest: 'x', source_type: 's', source: 's' };
    const tags = entries({ 'mlflow.data.context': index < 2 ? 'train' : 'eval' });
    await same('POST runs/log-inputs', { run_id, datasets: [{ dataset, tags }] });
  }
  await same('POST runs/delete', { run_id: ids[5] });
  const search = { experiment_ids: [experiment_id] };
  for (const filter of [
    ...['metrics.loss < 5', 'metrics.loss != 2', 'metric.loss = 0', 'metrics.loss >= -1.5e3'],
    ...['metrics.`val loss` > 1', 'metrics."val loss" <= 1 and params.depth = "9"'],
    ...["params.city LIKE 'R%'", "params.city ilike 'R_ma'", "param.city != 'Roma'"],
    ...['params.city IS NULL', 'tags.`my.tag` IS NOT NULL', `tags.my.tag = "it's"`],
    ...["run_name = 'run 1'", "attributes.`Run name` LIKE '%2'", "user_id != 'u0'", 'created > 3'],
    ...["status = 'RUNNING'", 'end_time > 0', "artifact_uri LIKE 'mlflow-%'"],
    ...[`run_id IN ('${ids[0]}',)`, `run.run_id NOT IN ('${ids[0]}', '${ids[1]}')`],
    ...["datasets.name = 'd1'", "dataset.context IN ('train') AND dataset.digest != 'y'"],
  ]) {
    await same('POST runs/search', { ...search, filter });
  }
  for (const filter of [
    ...["metrics.loss < '1'", 'params.depth > 3', 'loss < 1', "foo.bar = 'a'", "status IN ('a')"],
    ...[
      "metrics.loss < 1 OR status = 'a'",
      "datasets.size = '1'",
      'metrics.loss IS NULL',
      'run_id IN ()',
    ],
  ]) {
    await alike('POST runs/search', { ...search, filter });
  }
  for (const order of [
    'metrics.loss',
    'metrics.loss DESC',
    'params.depth',
    'tags.`my.tag` desc',
    'start_time',
  ]) {
    await same('POST runs/search', { ...search, order_by: [order], run_view_type: 'ALL' });
  }
  const paged = { ...search, max_results: 3 };
  const page_token = (await same('POST runs/search', paged)).next_page_token;
  await same('POST runs/search', { ...paged, page_token });
  await same('POST runs/search', { ...search, run_view_type: 'DELETED_ONLY' });
  await same('POST runs/search', { experiment_ids: ['x'] });
  for (const wrong of [{ max_results: 50_001 }, { page_token: 'bad' }, { order_by: ['a b c'] }]) {
    await alike('POST runs/search', { ...search, ...wrong });
  }
}

export async function artifacts({ same, alike, send, newRun }) {
  const run_id = await newRun({ run_name: 'files' });
  const root = `0/${run_id}/artifacts`;
  for (const file of ['a.txt', 'sub/a%C3%A7%C3%A3o%20b.txt', 'sub/deep/c']) {
    await send('PUT', `${FILES}/${root}/${file}`, `in ${file}`);
  }
  await same(`GET ${FILES}/${root}/sub/a%C3%A7%C3%A3o%20b.txt`);
  await same('GET /get-artifact', { run_id, path: 'a.txt' });
  await alike(`GET ${FILES}/${root}/none`);
  await same('GET /model-versions/get-artifact', { name: 'm', version: '1', path: '../x' });
  for (const path of ['sub', 'a.txt', 'none', '../x']) {
    await same(`GET ${FILES}`, { path: `${root}/${path}` });
    await same('GET artifacts/list', { run_id, path });
  }
  await same(`DELETE ${FILES}/${root}/sub/deep/c`);
  await same('GET artifacts/list', { run_id, path: 'sub/deep' });
}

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
