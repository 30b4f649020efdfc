import { setTimeout as sleep } from 'node:timers/promises';
import { MedallionError } from '../../../core/errors.ts';
import type { ObjectAddress } from '../../../core/object-address.ts';
import { bucketAt, type Bucket } from './bucket.ts';
import { BucketError, failureOf, silenceOf } from './failures.ts';

const MOST_ATTEMPTS = 5;
const FIRST_PAUSE_MS = 100;
/** A server that has answered before is more likely slow than gone, and is waited for longer. */
const SILENCE_MS = { usual: 4000, onRetry: 12_000 };
/** Nothing is heard while a body is being sent, so it is given time at this rate. */
const SLOWEST_BYTES_PER_MS = 32;
/** For this long after giving up on a silent server, other requests do not wait for it again. */
const REST_MS = 3000;

interface Health {
  heardAt: number;
  gaveUpAt: number;
}

const healths = new WeakMap<Bucket, Health>();

/** `progressed` is for a transfer to call as bytes arrive, if a new attempt would go on from there. */
type Attempt<T> = (bucket: Bucket, signal: AbortSignal, progressed: () => void) => Promise<T>;

/** Makes one request, and repeats it after a failure that may pass. So it must be safe to repeat. */
export async function request<T>(
  address: ObjectAddress,
  attempt: Attempt<T>,
  { signal, sendsBytes = 0 }: { signal?: AbortSignal; sendsBytes?: number } = {},
): Promise<T> {
  const bucket = await bucketAt(address);
  const health = healths.get(bucket) ?? { heardAt: -Infinity, gaveUpAt: -Infinity };
  healths.set(bucket, health);
  if (performance.now() - health.gaveUpAt < REST_MS) throw silenceOf(bucket);

  let failures = 0;
  let previousStart = Infinity;
  for (;;) {
    signal?.throwIfAborted();
    const start = performance.now();
    const watchdog = new AbortController();
    const isPatient = failures > 0 && health.heardAt > -Infinity;
    const limit = SILENCE_MS[isPatient ? 'onRetry' : 'usual'] + sendsBytes / SLOWEST_BYTES_PER_MS;
    const timer = setTimeout(() => watchdog.abort(), limit);
    const stop = AbortSignal.any([watchdog.signal, ...(signal ? [signal] : [])]);
    const progressed = (): void => {
      health.heardAt = performance.now();
      failures = 0;
      timer.refresh();
    };
    try {
      const result = await unlessStopped(attempt(bucket, stop, progressed), stop);
      health.heardAt = performance.now();
      return result;
    } catch (error) {
      signal?.throwIfAborted();
      if (error instanceof MedallionError && !(error instanceof BucketError)) throw error;
      const silent = watchdog.signal.aborted;
      const failure = silent ? silenceOf(bucket) : failureOf(bucket, error);
      if (failure.status !== undefined) health.heardAt = performance.now();
      // One socket may have gone dead. Two in a row, with no word on any other, mean the server.
      const isDead = silent && failures > 0 && health.heardAt < previousStart;
      if (isDead) health.gaveUpAt = performance.now();
      if (isDead || !failure.mayPass || ++failures === MOST_ATTEMPTS) throw failure;
    } finally {
      clearTimeout(timer);
    }
    previousStart = start;
    await sleep(FIRST_PAUSE_MS * 2 ** (failures - 1) * (0.5 + Math.random()), null, { signal });
  }
}

/** An SDK does not heed its signal while it renews credentials. */
async function unlessStopped<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  const { promise, reject } = Promise.withResolvers<never>();
  const stop = (): void => reject(signal.reason);
  signal.addEventListener('abort', stop);
  try {
    return await Promise.race([work, promise]);
  } finally {
    signal.removeEventListener('abort', stop);
  }
}
