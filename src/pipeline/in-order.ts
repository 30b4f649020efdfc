import os from 'node:os';
import pLimit from 'p-limit';
import type { Graph, Step } from './graph.ts';

/** Each query already uses every core, so more at once would only cost memory. */
const MOST_TABLES_AT_ONCE = 4;

/**
 * Performs each step of a plan once its needs are done: independent tables side by side, and the
 * steps of models one at a time. After a failure nothing new starts, and what has started ends.
 */
export async function performInOrder(
  graph: Graph,
  plan: Step[],
  perform: (step: Step) => Promise<void>,
): Promise<void> {
  const tableSlots = pLimit(Math.min(MOST_TABLES_AT_ONCE, Math.max(2, os.availableParallelism())));
  const modelSlot = pLimit(1);
  const done = new Map<Step, Promise<void>>();
  const failures: unknown[] = [];

  async function attempt(step: Step): Promise<void> {
    try {
      if (failures.length === 0) await perform(step);
    } catch (error) {
      failures.push(error);
    }
  }

  function start(step: Step): Promise<void> {
    const started = done.get(step);
    if (started) return started;
    const ahead = graph.stepsAhead(step).filter((it) => plan.includes(it));
    const slot = step.kind === 'table' ? tableSlots : modelSlot;
    const doing = Promise.all(ahead.map(start)).then(() => slot(attempt, step));
    done.set(step, doing);
    return doing;
  }

  await Promise.all(plan.map(start));
  if (failures.length > 0) throw failures[0];
}
