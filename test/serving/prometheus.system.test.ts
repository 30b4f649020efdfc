import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { parse } from 'yaml';
import { findPrometheus } from '../../scripts/lib/prometheus.ts';
import { freePort, startMedallionServer } from '../../scripts/lib/servers.ts';
import { installedPath } from '../../src/core/installation.ts';
import { scratchProject } from '../support/engine.ts';
import { scratchFolder } from '../support/folders.ts';
import { LOANS, loansCsv } from '../support/loans.ts';
import { describeWith } from '../support/prerequisites.ts';
import { scoringClient } from './shop.ts';

const PROMETHEUS = { name: 'Prometheus', available: findPrometheus('promtool') !== undefined };
const RULES = installedPath('media', 'prometheus', 'alerts.yml');
const PATIENTLY = { timeout: 120_000, interval: 200 };

const { rules } = parse(readFileSync(RULES, 'utf8')).groups[0];

function promtool(args, options = {}) {
  const { status, stdout, stderr } = spawnSync(findPrometheus('promtool'), args, options);
  expect(status, `${stdout}${stderr}`).toBe(0);
}

describeWith([PROMETHEUS], 'Prometheus', () => {
  let project, drift, server, client, prometheus, address;

  beforeAll(async () => {
    project = scratchProject({ ...LOANS, 'data/2.csv': loansCsv(2, { shift: 15 }) });
    await project.ask('pipeline/run');
    drift = await project.ask('drift/latest', { model: 'amount' });
    server = await startMedallionServer(project.folder);
    client = scoringClient(server);
    const row = { income: 50, city: 'Roma' };
    await client.invoke('amount', [row, row, row]);
    await client.invoke('amount', [{}]);
    await client.invoke('nobody', [row]);

    const job = {
      job_name: 'medallion',
      authorization: { credentials_file: 'token' },
      static_configs: [{ targets: [new URL(server.url).host] }],
    };
    const global = { scrape_interval: '1s', evaluation_interval: '1s' };
    const config = JSON.stringify({ global, rule_files: [RULES], scrape_configs: [job] });
    address = `127.0.0.1:${await freePort()}`;
    prometheus = spawn(
      findPrometheus('prometheus'),
      [
        '--config.file=prometheus.yml',
        '--storage.tsdb.path=data',
        `--web.listen-address=${address}`,
      ],
      {
        cwd: scratchFolder({ 'prometheus.yml': config, token: server.token }),
        stdio: 'ignore',
      },
    );
  });

  afterAll(async () => {
    if (prometheus?.kill('SIGKILL')) await once(prometheus, 'exit');
    await server?.[Symbol.asyncDispose]();
  });

  async function query(expression) {
    const url = `http://${address}/api/v1/query?query=${encodeURIComponent(expression)}`;
    const { data }: any = await (await fetch(url)).json();
    return data.result.map(({ value }) => Number(value[1]));
  }

  test('promtool accepts the metrics, which hold all that the rules read', async () => {
    const { body } = await client.send('GET', '/metrics');
    promtool(['check', 'metrics'], { input: body });
    const read = rules.flatMap(({ expr }) => expr.match(/(medallion|process)_\w+/g) ?? []);
    expect(read.length).toBeGreaterThan(8);
    for (const name of read) expect(body).toMatch(new RegExp(`^${name}[{ ]`, 'm'));
    expect(body).not.toContain('nobody');
  });

  test('each rule fires on its fault, and none on a healthy server', () => {
    const ok = 'medallion_requests_total{model="m", status="200"}';
    const bucket = (le) => `medallion_request_duration_seconds_bucket{model="m", le="${le}"}`;
    const [rising, flat] = ['0+60x20', '0x20'];
    const healthy = Object.fromEntries(
      [ok, ...['0.1', '1', '+Inf'].map(bucket)].map((it) => [it, rising]),
    );
    const cases = [
      ['Down', 'up{job="medallion"}', flat, '1x20'],
      ['ServerErrors', ok.replace('200', '503'), '0+1x20', flat],
      ['BadRequests', ok.replace('200', '400'), '0+6x20', '0+1x20'],
      ['Slow', bucket('0.1'), flat, rising],
      ['MemoryHigh', 'process_resident_memory_bytes{job="medallion"}', '3e9x20', '1e8x20'],
      ['ChallengerFailing', 'medallion_challenger_fallbacks_total', rising, flat],
      ['PredictionsNotLogged', 'medallion_prediction_log_failures_total', rising, flat],
      ['DriftYellow', 'medallion_drift_status', '1x20', flat],
      ['DriftRed', 'medallion_drift_status', '2x20', flat],
    ];
    expect(cases.map(([name]) => `Medallion${name}`)).toEqual(rules.map(({ alert }) => alert));

    const expecting = (inputs, labels) => ({
      interval: '1m',
      input_series: Object.entries(inputs).map(([series, values]) => ({ series, values })),
      promql_expr_test: [
        {
          expr: 'count by (alertname) (ALERTS{alertstate="firing"})',
          eval_time: '20m',
          exp_samples: labels.map((name) => ({ labels: `{alertname="${name}"}`, value: 1 })),
        },
      ],
    });
    const tests = cases.flatMap(([name, series, faulty, sound]) => [
      expecting({ ...healthy, [series]: faulty }, [`Medallion${name}`]),
      expecting({ ...healthy, [series]: sound }, []),
    ]);
    const cwd = scratchFolder({ 'tests.yml': JSON.stringify({ rule_files: [RULES], tests }) });
    promtool(['test', 'rules', 'tests.yml'], { cwd });
  });

  test('scrapes with the token, and alerts on drift', async () => {
    const firing = 'ALERTS{alertname="MedallionDriftRed", alertstate="firing", model="amount"}';
    await expect.poll(() => query(firing), PATIENTLY).toEqual([1]);
    const income = drift.features.find(({ name }) => name === 'income');
    const expected = {
      'medallion_requests_total{model="amount", status="200"}': 1,
      'medallion_requests_total{model="amount", status="400"}': 1,
      'medallion_requests_total{status="404"}': 1,
      'medallion_request_duration_seconds_count{model="amount"}': 2,
      'medallion_predictions_total{version="1", arm="champion"}': 3,
      medallion_drift_checked_timestamp_seconds: drift.checked_at / 1000,
      medallion_drift_score_psi: drift.score.psi,
      'medallion_drift_feature_psi{feature="income"}': income.psi,
      'process_cpu_seconds_total > bool 0': 1,
    };
    for (const [expression, value] of Object.entries(expected)) {
      expect(await query(expression), expression).toEqual([value]);
    }
  });

  test('sees no drift of a version that has left Production', async () => {
    await project.ask('models/train', { model: 'amount' });
    await project.ask('models/promote', { model: 'amount' });
    const { body } = await client.send('GET', '/metrics');
    expect(body).toContain('medallion_production_version{model="amount"} 2');
    expect(body).not.toMatch(/^medallion_drift/m);
  });
});
