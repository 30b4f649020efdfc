import type { PythonWorker } from './worker.ts';

/** Loading a model takes seconds, and one drift report predicts with it many times. */
const IDLE_MS = 30_000;

interface Entry {
  worker?: Promise<PythonWorker | undefined>;
  borrowers: number;
  idle?: NodeJS.Timeout;
}

interface Loan {
  /** Starts another if it has died, so that one crash does not end a server. */
  worker(): Promise<PythonWorker>;
  giveBack(): void;
}

const entries = new Map<string, Entry>();

/** Shares one worker among all who name the same `key`. An idle one never keeps Node running. */
export function borrowWorker(key: string, start: () => Promise<PythonWorker>): Loan {
  const entry = entries.get(key) ?? { borrowers: 0 };
  entries.set(key, entry);
  entry.borrowers++;
  clearTimeout(entry.idle);

  function retire(): void {
    entries.delete(key);
    void entry.worker?.then((worker) => worker?.[Symbol.asyncDispose]());
  }
  return {
    worker(): Promise<PythonWorker> {
      const living = Promise.resolve(entry.worker).then((last) => (last?.isAlive ? last : start()));
      entry.worker = living.catch(() => undefined);
      return living;
    },
    giveBack(): void {
      if (--entry.borrowers === 0) entry.idle = setTimeout(retire, IDLE_MS).unref();
    },
  };
}
