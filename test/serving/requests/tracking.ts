import { FILES } from '../support.ts';
import { entries, point } from './values.ts';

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
