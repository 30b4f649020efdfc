import type { Task } from '../../core/task.ts';
import type { MlflowClient } from '../../tracking/remote/client.ts';
import type { TrackingStore } from '../../tracking/tracking-store.ts';

export interface Pushing {
  tracking: TrackingStore;
  client: MlflowClient;
  task: Task;
}

/** On a server's run, logged model or version: what it is a copy of. */
export const ORIGIN_TAG = 'medallion.pushed_from';

/** On a server's run: a digest of all that was sent. It is set last, so it also means "whole". */
export const DIGEST_TAG = 'medallion.pushed_digest';

export function* inBatches<Item>(items: Item[], size: number): Generator<Item[]> {
  for (let start = 0; start < items.length; start += size) yield items.slice(start, start + size);
}
