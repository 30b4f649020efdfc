import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import path from 'node:path';
import {
  startMedallionServer,
  startMlflowServer,
  type RunningServer,
} from '../scripts/lib/servers.ts';
import { benchFolder, isSelected, median, scaled } from './lib/measure.ts';
import { reportFigure, reportRatio } from './lib/report.ts';
import { pointAt, runIdOf, seedMedallion, seedMlflow, syntheticRuns } from './lib/tracking-seed.ts';

/** The same requests, one at a time, to `medallion serve` and to `mlflow server` on SQLite. */

const RUNS = scaled(10_000);
const POINTS = scaled(100_000);
const NEW_RUNS = scaled(500);
const BATCHES = scaled(50);
/** What the stock client asks for at a time. */
const POINTS_PER_PAGE = 25_000;

type Send = (route: string, body?: string) => Promise<Buffer>;

interface Case {
  title: string;
  /** Prepares, then returns the work to time. That returns the answers to be checked. */
  prepare: (send: Send) => Promise<() => Promise<Buffer[]>> | (() => Promise<Buffer[]>);
  /** What both servers' answers must agree on. */
  essence?: RegExp;
}

const NEW_RUN = JSON.stringify({
  experiment_id: '1',
  user_id: 'bench',
  start_time: Date.now(),
  tags: ['user', 'source.name', 'source.type'].map((key) => ({ key: `mlflow.${key}`, value: 'x' })),
});

const search = (title: string, fields: object): Case => ({
  title,
  essence: /(?<="run_id": ?")\w+/g,
  prepare: (send) => async () => [
    await send('runs/search', JSON.stringify({ experiment_ids: ['0'], ...fields })),
  ],
});

const CASES: Record<string, Case> = {
  create: {
    title: `Create ${NEW_RUNS} runs`,
    prepare: (send) => () => sendEach(send, 'runs/create', Array<string>(NEW_RUNS).fill(NEW_RUN)),
  },
  batch: {
    title: `Log ${BATCHES} batches of 1000 points`,
    async prepare(send) {
      const [run_id] = /[\da-f]{32}/.exec(String(await send('runs/create', NEW_RUN))) ?? [];
      const bodies = Array.from({ length: BATCHES }, (_, batch) => {
        const metrics = Array.from({ length: 1000 }, (_, at) =>
          pointAt(`m${at % 10}`, 100 * batch + Math.floor(at / 10)),
        );
        return JSON.stringify({ run_id, metrics });
      });
      return () => sendEach(send, 'runs/log-batch', bodies);
    },
  },
  search: search(`Search ${RUNS} runs: filtered, ordered, first 1000`, {
    filter: "metrics.m0 > 0.2 AND params.p1 != '0'",
    order_by: ['metrics.m2 DESC'],
  }),
  list: search(`Search ${RUNS} runs: all of them`, { max_results: RUNS }),
  history: {
    title: `History of ${POINTS} points`,
    essence: /(?<="step": ?)\d+/g,
    prepare: (send) => async () => {
      const query = `run_id=${runIdOf(0)}&metric_key=loss&max_results=${POINTS_PER_PAGE}`;
      const pages: Buffer[] = [];
      for (let token: string | undefined = ''; token !== undefined;) {
        const page = await send(
          `metrics/get-history?${query}&page_token=${encodeURIComponent(token)}`,
        );
        pages.push(page);
        token = /"next_page_token": ?"(.+?)"/.exec(page.subarray(-100).toString())?.[1];
      }
      return pages;
    },
  },
};

const folder = benchFolder('tracking');
rmSync(folder, { recursive: true });
mkdirSync(folder);
writeFileSync(path.join(folder, 'medallion.yaml'), 'name: bench\ntables: {}\n');
await seed();
await compareServers();
rmSync(folder, { recursive: true });

async function seed(): Promise<void> {
  await (await startMlflowServer(folder))[Symbol.asyncDispose]();
  const runs = syntheticRuns(RUNS, POINTS);
  seedMlflow(folder, runs);
  seedMedallion(folder, runs);
}

async function compareServers(): Promise<void> {
  await using theirs = await timedStart(startMlflowServer);
  await using ours = await timedStart(startMedallionServer);
  report('Ready to serve', ours.seconds, theirs.seconds);
  reportFigure({ name: 'Memory when ready', ours: peakMegabytes(ours), unit: 'MB', under: 150 });

  for (const server of [ours, theirs])
    await sender(server)('experiments/create', '{"name": "new"}');
  for (const [name, each] of Object.entries(CASES)) {
    if (!isSelected(name)) continue;
    const [our, their] = [await measure(each, ours), await measure(each, theirs)];
    if (our.essence !== their.essence) throw new Error(`The answers to "${name}" differ.`);
    report(each.title, our.seconds, their.seconds);
  }
  reportFigure({
    name: 'Peak memory after all that',
    ours: peakMegabytes(ours),
    unit: 'MB',
    under: 150,
  });
}

/** From starting the process to the first answer that needs the database. */
async function timedStart(
  start: (folder: string) => Promise<RunningServer>,
): Promise<RunningServer & { seconds: number }> {
  const began = performance.now();
  const server = await start(folder);
  await sender(server)('experiments/get?experiment_id=0');
  return { ...server, seconds: (performance.now() - began) / 1000 };
}

function measure(
  each: Case,
  server: RunningServer,
): Promise<{ seconds: number; essence?: string }> {
  return median(async () => {
    const work = await each.prepare(sender(server));
    const began = performance.now();
    const answers = await work();
    const seconds = (performance.now() - began) / 1000;
    return { seconds, essence: each.essence && answers.join().match(each.essence)?.join() };
  });
}

function report(name: string, ours: number, theirs: number): void {
  reportRatio({ name, ours, theirs, peer: 'mlflow server', unit: 's', atMost: 0.1 });
}

/** NaN where there is no /proc. */
function peakMegabytes({ pid }: RunningServer): number {
  const file = `/proc/${pid}/status`;
  const status = existsSync(file) ? readFileSync(file, 'utf8') : '';
  return Number(/VmHWM:\s*(\d+)/.exec(status)?.[1]) / 1024;
}

async function sendEach(send: Send, route: string, bodies: string[]): Promise<Buffer[]> {
  const answers: Buffer[] = [];
  for (const body of bodies) answers.push(await send(route, body));
  return answers;
}

function sender({ url, token }: RunningServer): Send {
  const headers = { Authorization: `Bearer ${token}`, 'Content-Type': 'application/json' };
  return (route, body) =>
    new Promise((resolve, reject) => {
      const options = { method: body === undefined ? 'GET' : 'POST', headers };
      request(`${url}/api/2.0/mlflow/${route}`, options, (response) => {
        const chunks: Buffer[] = [];
        response.on('data', (chunk: Buffer) => chunks.push(chunk));
        response.on('end', () => {
          if (response.statusCode === 200) resolve(Buffer.concat(chunks));
          else reject(new Error(`${url} refused ${route}: ${chunks.join('')}`));
        });
      })
        .on('error', reject)
        .end(body);
    });
}
