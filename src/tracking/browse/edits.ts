import type { Lifecycle } from '../entities.ts';
import { checkLength, LONGEST } from '../limits.ts';
import type { RunStore } from '../run-store.ts';

/** Unlike a script's, a person's text is refused when it is too long, and never cut. */
export async function tagRuns(
  store: RunStore,
  runIds: string[],
  key: string,
  value: string | null,
): Promise<void> {
  checkLength(key, value ?? '', LONGEST.runTagValue);
  for (const runId of runIds) {
    const isNeedless = value === null && !Object.hasOwn((await store.run(runId)).tags, key);
    if (!isNeedless) await store.setTag(runId, key, value);
  }
}

/** Deletes or restores runs with all the runs nested in them, and counts them. */
export async function moveRuns(store: RunStore, runIds: string[], to: Lifecycle): Promise<number> {
  const view = to === 'deleted' ? 'ACTIVE_ONLY' : 'DELETED_ONLY';
  // A set is walked to its end even as it grows, and cannot loop on a run that is its own parent.
  const moved = new Set(runIds);
  for (const parent of moved) {
    for (const child of await store.search({ parent, view })) moved.add(child.run_id);
  }
  await store.setLifecycle([...moved], to);
  return moved.size;
}
