import prometheus from 'prom-client';
import { liveModels, liveProduction } from '../registry/live-versions.ts';
import type { TrackingStore } from '../tracking/tracking-store.ts';
import type { PredictionLog } from './log/prediction-log.ts';
import type { Answer } from './models/answers.ts';
import { modelGauges } from './model-gauges.ts';

const { Counter, Gauge, Histogram, Registry, collectDefaultMetrics } = prometheus;

/** In seconds: from a single row of a built-in model to a large batch in Python. */
const BUCKETS = [
  0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10,
];
/** A series that first appears at 1 shows no increase, so these start at 0. */
const USUAL_STATUSES = [200, 400, 500, 503];
/** Gauges that are named like counters, which promtool refuses. Each has a twin by type. */
const MISNAMED = ['handles', 'requests', 'resources'].map((it) => `nodejs_active_${it}_total`);

export class ServingMetrics {
  readonly #tracking: () => TrackingStore;
  readonly #registry = new Registry();
  readonly #setModelGauges = modelGauges(this.#registry);
  readonly #known = new Set<string>();
  readonly #requests = this.#counter('requests', 'Requests for predictions.', ['model', 'status']);
  readonly #predictions = this.#counter('predictions', 'Rows predicted.', [
    'model',
    'version',
    'arm',
  ]);
  readonly #fallbacks = this.#counter(
    'challenger_fallbacks',
    'Requests that the champion answered because the challenger could not.',
    ['model'],
  );
  readonly #duration = new Histogram({
    name: 'medallion_request_duration_seconds',
    help: "From a request's headers to its answer.",
    labelNames: ['model'],
    buckets: BUCKETS,
    registers: [this.#registry],
  });

  constructor(tracking: () => TrackingStore, log: PredictionLog['totals']) {
    this.#tracking = tracking;
    this.#addLogMetrics(log);
    collectDefaultMetrics({ register: this.#registry, eventLoopMonitoringPrecision: 100 });
    for (const name of MISNAMED) this.#registry.removeSingleMetric(name);
  }

  countRequest(name: string, status: number, seconds: number): void {
    // Callers choose the name, and must not be able to add series without end.
    const isModel = this.#known.has(name) || status === 200 || this.#isLive(name);
    const model = isModel ? this.#start(name) : '';
    this.#requests.inc({ model, status });
    this.#duration.observe({ model }, seconds);
  }

  countPredictions(model: string, answers: Answer[]): void {
    for (const { arm, served, rows } of answers) {
      this.#predictions.inc({ model, version: served.version, arm }, rows.length);
    }
  }

  countFallback(model: string): void {
    this.#fallbacks.inc({ model });
  }

  async scrape(): Promise<Response> {
    const tracking = this.#tracking();
    const models = liveModels(tracking.database);
    for (const { name } of models) this.#start(name);
    this.#setModelGauges(tracking, models);
    const headers = { 'Content-Type': this.#registry.contentType };
    return new Response(await this.#registry.metrics(), { headers });
  }

  #isLive(name: string): boolean {
    return liveProduction(this.#tracking().database, name) !== undefined;
  }

  #start(model: string): string {
    if (this.#known.has(model)) return model;
    this.#known.add(model);
    for (const status of USUAL_STATUSES) this.#requests.inc({ model, status }, 0);
    this.#fallbacks.inc({ model }, 0);
    this.#duration.zero({ model });
    return model;
  }

  #counter(name: string, help: string, labelNames: string[]): prometheus.Counter {
    const registers = [this.#registry];
    return new Counter({ name: `medallion_${name}_total`, help, labelNames, registers });
  }

  #addLogMetrics(totals: PredictionLog['totals']): void {
    const registers = [this.#registry];
    const counters = [
      ['written_rows', 'written', 'Predictions written to a log table.'],
      ['dropped_rows', 'dropped', 'Predictions never logged, because too many were waiting.'],
      ['failures', 'failures', 'Writes to a log table that failed and will be tried again.'],
    ] as const;
    for (const [name, total, help] of counters) {
      new Counter({
        name: `medallion_prediction_log_${name}_total`,
        help,
        registers,
        collect() {
          this.reset();
          this.inc(totals[total]);
        },
      });
    }
    new Gauge({
      name: 'medallion_prediction_log_pending_rows',
      help: 'Predictions that are served and not yet logged.',
      registers,
      collect() {
        this.set(totals.pending);
      },
    });
  }
}
