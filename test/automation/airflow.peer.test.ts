import { execFile } from 'node:child_process';
import path from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { AIRFLOW, PEER_ENV } from '../../scripts/lib/python.ts';
import { medallionJson } from '../support/cli.ts';
import { scratchFolder } from '../support/folders.ts';
import { LOANS } from '../support/loans.ts';
import { describeWith } from '../support/prerequisites.ts';

const DESCRIBE_AND_RUN = `
import json, runpy, sys
from airflow.utils.db import initdb
initdb()
dag = next(iter(runpy.run_path(sys.argv[1])["tasks"].values())).operator.dag
run = dag.test()
print("\\n" + json.dumps({
    "id": dag.dag_id, "cron": dag.schedule, "zone": dag.timezone.name,
    "catchup": dag.catchup, "at_once": dag.max_active_runs, "state": run.state,
    "needs": {task.task_id: sorted(task.upstream_task_ids) for task in dag.tasks},
    "retries": dag.tasks[0].retries,
}))
`;

describeWith([{ name: 'Airflow', available: AIRFLOW.isInstalled() }], 'a generated DAG', () => {
  test('has a task for each step, and takes a project to Production', async () => {
    const folder = scratchFolder({
      ...LOANS,
      'medallion.yaml':
        LOANS['medallion.yaml']
          .replace('name: loans', 'name: Crédito "já"')
          .replace('params: {', 'params: { note: none,') +
        'schedule: { cron: 0 6 * * 1, timezone: Europe/Rome, retries: 0 }',
    });
    const settings = ['--env', 'prod', '--param', `note={{ ds }} $(exit 1) "'\\`];
    const { file } = await medallionJson(folder, ...settings, 'generate', 'airflow');

    const { stdout } = await promisify(execFile)(AIRFLOW.python, ['-c', DESCRIBE_AND_RUN, file], {
      env: {
        ...PEER_ENV,
        PATH: [AIRFLOW.commands, process.env.PATH].join(path.delimiter),
        AIRFLOW_HOME: scratchFolder(),
        AIRFLOW__CORE__DAGS_FOLDER: path.dirname(file),
        AIRFLOW__CORE__LOAD_EXAMPLES: 'False',
      },
      maxBuffer: 2 ** 26,
    });
    expect(JSON.parse(stdout.split('\n').findLast((line) => line.startsWith('{"id"'))!)).toEqual({
      ...{ id: 'Credito_ja__prod', cron: '0 6 * * 1', zone: 'Europe/Rome', retries: 0 },
      ...{ catchup: false, at_once: 1, state: 'success' },
      needs: {
        'bronze.loans': [],
        'silver.loans': ['bronze.loans'],
        model_amount: ['silver.loans'],
        'gold.scores': ['model_amount', 'silver.loans'],
        'gold.errors': ['gold.scores', 'silver.loans'],
        drift_of_amount: ['model_amount', 'silver.loans'],
      },
    });
    const { tables, models, scores, drift } = await medallionJson(folder, ...settings, 'run');
    expect(models).toMatchObject([{ trained: false, production: 1 }]);
    expect([...tables, ...scores, ...drift].map(({ skipped }) => skipped)).toEqual(
      Array(5).fill(true),
    );
  });
});
