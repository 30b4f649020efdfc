import { Worker } from 'node:worker_threads';
import { entryPointPath } from '../../core/installation.ts';
import type { MachineParts } from '../kernels/kernels.ts';
import type { JobInput, JobMessage, JobName, JobReport, JobRequest } from './jobs.ts';

interface RunningJob {
  onReport: (report: never) => void;
  resolve: () => void;
  reject: (error: Error) => void;
}

/** A worker that runs one job at a time, and keeps the process alive only while it does. */
export class Thread {
  readonly #worker: Worker;
  #job: RunningJob | undefined;
  #failure: Error | undefined;

  constructor(parts: MachineParts, onCrash: (error: Error) => void) {
    // The process's own flags, such as --eval or --input-type, would stop the file from loading.
    this.#worker = new Worker(entryPointPath('learn-worker'), { workerData: parts, execArgv: [] });
    this.#worker.on('error', onCrash);
    this.#worker.on('message', (message: JobMessage) => {
      if (message.done) this.#takeJob()?.resolve();
      else this.#job?.onReport(message.report as never);
    });
    this.#worker.unref();
  }

  /** `onReport` must not throw. */
  run<Name extends JobName>(
    name: Name,
    input: JobInput<Name>,
    onReport: (report: JobReport<Name>) => void,
  ): Promise<void> {
    if (this.#failure) return Promise.reject(this.#failure);
    return new Promise((resolve, reject) => {
      this.#job = { onReport, resolve, reject };
      this.#worker.ref();
      this.#worker.postMessage({ name, input } satisfies JobRequest);
    });
  }

  /** Ends the worker, and fails its job and all later ones with `reason`. */
  async end(reason: Error): Promise<void> {
    this.#failure ??= reason;
    const job = this.#job;
    this.#job = undefined;
    await this.#worker.terminate();
    job?.reject(reason);
  }

  #takeJob(): RunningJob | undefined {
    const job = this.#job;
    this.#job = undefined;
    if (job) this.#worker.unref();
    return job;
  }
}
