import type { IncomingMessage } from 'node:http';
import { MedallionError } from '../core/errors.ts';
import { errorResponse, unavailable } from './http.ts';
import { PredictionLog } from './log/prediction-log.ts';
import { ServingMetrics } from './metrics.ts';
import type { Answer } from './models/answers.ts';
import { Deployments } from './models/deployments.ts';
import { readRequest } from './requests/read-request.ts';
import type { ServedProject } from './served-project.ts';
import type { ServedStore } from './served-store.ts';

/** The two routes of a model server, and what they share. */
export class Predictions implements AsyncDisposable {
  readonly #log: PredictionLog;
  readonly #metrics: ServingMetrics;
  readonly #deployments: Deployments;

  constructor(project: ServedProject, store: ServedStore) {
    const tracking = store.current.bind(store);
    this.#log = new PredictionLog(async (target, rows) => {
      const { appendPredictions } = await import('./log/append.ts');
      await appendPredictions(await project.lakehouse(), target, rows);
    });
    this.#metrics = new ServingMetrics(tracking, this.#log.totals);
    this.#deployments = new Deployments({
      project,
      tracking,
      log: this.#log,
      onFallback: (model) => this.#metrics.countFallback(model),
    });
  }

  async invoke(name: string, request: IncomingMessage): Promise<Response> {
    const began = performance.now();
    let response: Response;
    try {
      const answers = await this.#deployments.answer(name, await readRequest(request));
      this.#metrics.countPredictions(name, answers);
      response = responseOf(answers);
    } catch (error) {
      response = errorResponse(asServerFault(error));
    }
    this.#metrics.countRequest(name, response.status, (performance.now() - began) / 1000);
    return response;
  }

  scrape(): Promise<Response> {
    return this.#metrics.scrape();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    // A model that is slow to stop must not cost the predictions already served.
    await Promise.all([this.#log[Symbol.asyncDispose](), this.#deployments[Symbol.asyncDispose]()]);
  }
}

/** The body is that of `mlflow models serve` on the exported model. */
function responseOf(answers: Answer[]): Response {
  const predictions = Array<unknown>(answers.reduce((sum, { rows }) => sum + rows.length, 0));
  for (const { rows, outcomes } of answers) {
    rows.forEach((row, at) => (predictions[row] = outcomes[at]));
  }
  const versions = new Set(answers.map(({ served }) => served.version));
  return new Response(JSON.stringify({ predictions }), {
    headers: {
      'Content-Type': 'application/json',
      'Medallion-Model-Version': [...versions].join(', '),
    },
  });
}

/** A caller cannot mend the project or reach its storage, and a 4xx would raise no alert. */
function asServerFault(error: unknown): unknown {
  const isOurs =
    error instanceof MedallionError && ['project', 'connection'].includes(error.reason);
  return isOurs ? unavailable(error.message) : error;
}
