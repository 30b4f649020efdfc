import { entries, point } from './values.ts';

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
