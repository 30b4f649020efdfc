// Single rows over 8 connections, to `medallion serve` and to `mlflow models serve` on one model.

import { rmSync, writeFileSync } from 'node:fs';
import { Agent, request } from 'node:http';
import path from 'node:path';
import { startMedallionServer, startMlflowScoring } from '../scripts/lib/servers.ts';
import { benchFolder, measureMedallion, median, scaled } from './lib/measure.ts';
import { reportFigure, reportRatio } from './lib/report.ts';
import { syntheticRows } from './lib/training-rows.ts';

const CONNECTIONS = 8;
const REQUESTS = { ours: scaled(40_000), theirs: scaled(1000) };

interface Endpoint {
  url: string;
  token: string;
}

const folder = benchFolder('serving');
const model = {
  table: 'gold.rows',
  task: 'classification',
  target: 'target',
  key: ['id'],
  learners: { gradient_boosting: { n_estimators: 100, max_leaves: 31 } },
  promote: 'auto',
};
const rows = `SELECT row_number() OVER () AS id, * FROM (${syntheticRows(20_000, 20)})`;

function declare(serve?: object): void {
  const project = { tables: { 'gold.rows': { sql: rows } }, models: { risk: { ...model, serve } } };
  writeFileSync(path.join(folder, 'medallion.yaml'), JSON.stringify({ name: 'bench', ...project }));
}

const medallion = (...args: string[]): string => measureMedallion(folder, ...args).stdout;

declare();
medallion('run');
medallion('export', 'risk', '--out', path.join(folder, 'exported'));
const bodies = (JSON.parse(medallion('sql', 'FROM gold.rows LIMIT 1000')) as object[]).map((row) =>
  JSON.stringify({ dataframe_split: { columns: Object.keys(row), data: [Object.values(row)] } }),
);
await compareServers();
rmSync(folder, { recursive: true });

async function compareServers(): Promise<void> {
  await using mlflow = await startMlflowScoring(path.join(folder, 'exported'));
  await using server = await startMedallionServer(folder);
  const theirs = { ...mlflow, url: `${mlflow.url}/invocations` };
  const ours = { ...server, url: `${server.url}/models/risk/invocations` };

  const peer = await measure(theirs, REQUESTS.theirs);
  const report = (name: string, { perSecond }: typeof peer): void => {
    const figures = { ours: 1000 / perSecond, theirs: 1000 / peer.perSecond, unit: 's' };
    reportRatio({ name, ...figures, peer: 'mlflow models serve', atMost: 1 / 25 });
    reportFigure({ name: '… as a rate', ours: perSecond, unit: 'requests/s' });
  };
  const plain = await measure(ours, REQUESTS.ours);
  if (!(Math.abs(plain.probability - peer.probability) < 1e-6)) {
    throw new Error('The two servers predict differently.');
  }
  report(`1000 single rows over ${CONNECTIONS} connections`, plain);
  reportFigure({ name: '99th percentile of latency', ours: plain.slowest, unit: 'ms' });

  medallion('train', 'risk');
  medallion('alias', 'risk', 'challenger', '--version', '2');
  declare({ challenger_share: 0.5 });
  report('The same, split A/B and logged', await measure(ours, REQUESTS.ours));
}

async function measure(endpoint: Endpoint, requests: number) {
  const agent = new Agent({ keepAlive: true, maxSockets: CONNECTIONS });
  async function load(count: number) {
    const latencies: number[] = [];
    let sent = 0;
    async function sendInTurn(): Promise<void> {
      while (sent < count) {
        const asked = performance.now();
        await post(endpoint, agent, bodies[sent++ % bodies.length]);
        latencies.push(performance.now() - asked);
      }
    }
    const began = performance.now();
    await Promise.all(Array.from({ length: CONNECTIONS }, sendInTurn));
    const slowest = latencies.sort((a, b) => a - b)[Math.floor(0.99 * count)] ?? NaN;
    return { seconds: (performance.now() - began) / 1000, slowest };
  }

  await load(Math.ceil(requests / 5));
  const { seconds, slowest } = await median(() => load(requests));
  const answer = await post(endpoint, agent, bodies[0]);
  agent.destroy();
  const probability = Number(/"probability": ?([^,}]+)/.exec(answer)?.[1]);
  return { perSecond: requests / seconds, slowest, probability };
}

function post({ url, token }: Endpoint, agent: Agent, body?: string): Promise<string> {
  const headers = { Authorization: `Bearer ${token}`, 'Content-Type': 'application/json' };
  return new Promise((resolve, reject) => {
    request(url, { method: 'POST', headers, agent }, (response) => {
      let answer = '';
      response.setEncoding('utf8').on('data', (text: string) => (answer += text));
      response.on('end', () => {
        if (response.statusCode === 200) resolve(answer);
        else reject(new Error(`${url} refused a request: ${answer}`));
      });
    })
      .on('error', reject)
      .end(body);
  });
}
