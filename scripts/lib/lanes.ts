import { once } from 'node:events';
import { isMainThread, Worker, workerData } from 'node:worker_threads';
import { messageOf } from '../../src/core/errors.ts';

/** Chores that are done one after another, by name. */
export type Lane = Record<string, () => unknown>;

/**
 * Works through the lanes side by side, and gives whether every chore succeeded. Chores block, so
 * each lane gets a thread, in which the calling script runs again as far as this call.
 */
export async function runLanes(lanes: Lane[]): Promise<boolean> {
  if (isMainThread) {
    const exits = lanes.map((_, index) =>
      once(new Worker(process.argv[1] ?? '', { workerData: index }), 'exit'),
    );
    return (await Promise.all(exits)).every(([code]) => code === 0);
  }
  let failures = 0;
  for (const [name, chore] of Object.entries(lanes[workerData as number] ?? {})) {
    try {
      await chore();
    } catch (error) {
      console.error(`Failed: ${name}. ${messageOf(error)}`);
      failures++;
    }
  }
  process.exit(failures);
}
