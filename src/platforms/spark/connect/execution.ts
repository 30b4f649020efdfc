import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { SparkError } from './failures.ts';
import type { ExecutePlanRequest, ExecutePlanResponse, Plan } from './protocol.generated.ts';
import type { Transport } from './transport.ts';

/** What every request of a session starts with. */
export type Identity = Omit<ExecutePlanRequest, 'operationId' | 'plan' | 'requestOptions'>;

/** How long a lost connection is tried again, in milliseconds. */
const PATIENCE = 10_000;
const PAUSE = 250;
/** A cancelled job's process is killed soon after, so tidying up cannot wait for long. */
export const BRIEFLY = { seconds: 1 };
const BY_OPERATION_ID = 3;

/** Waits out a dropped connection, and throws any other failure, or one that has lasted. */
export class Patience {
  #since: number | undefined;

  async bear(error: unknown, signal: AbortSignal): Promise<void> {
    this.#since ??= performance.now();
    const isPassing = error instanceof SparkError && error.isPassing;
    if (!isPassing || performance.now() - this.#since > PATIENCE) throw error;
    await sleep(PAUSE, undefined, { signal });
  }

  renew(): void {
    this.#since = undefined;
  }
}

/**
 * Runs a plan once and gives each response once, over as many streams as that takes: networks drop
 * them, and Spark itself ends each after two minutes. Leaving early stops the plan on the cluster.
 */
export async function* execute(
  transport: Transport,
  identity: Identity,
  plan: Plan,
  signal: AbortSignal,
): AsyncGenerator<ExecutePlanResponse> {
  const operation = { ...identity, operationId: randomUUID() };
  const requestOptions = [{ reattachOptions: { reattachable: true } }];
  const patience = new Patience();
  let lastResponseId: string | undefined;
  let isSent = false;
  try {
    for (;;) {
      const responses = isSent
        ? transport.stream('ReattachExecute', { ...operation, lastResponseId }, signal)
        : transport.stream('ExecutePlan', { ...operation, plan, requestOptions }, signal);
      isSent = true;
      try {
        for await (const response of responses) {
          patience.renew();
          lastResponseId = response.responseId;
          if (response.resultComplete) return;
          yield response;
        }
        patience.renew();
      } catch (error) {
        const neverArrived: boolean =
          lastResponseId === undefined &&
          error instanceof SparkError &&
          error.condition === 'INVALID_HANDLE.OPERATION_NOT_FOUND';
        if (neverArrived) isSent = false;
        else await patience.bear(error, signal);
      }
    }
  } finally {
    const interrupt = { ...operation, interruptType: BY_OPERATION_ID } as const;
    // Spark drops an operation by itself in the end, so failing to say so does no harm.
    await Promise.allSettled([
      signal.aborted && transport.call('Interrupt', interrupt, BRIEFLY),
      transport.call('ReleaseExecute', { ...operation, releaseAll: {} }, BRIEFLY),
    ]);
  }
}
